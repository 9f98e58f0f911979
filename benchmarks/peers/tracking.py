"""OpenCV's background subtraction, or a detector's boxes, followed by a tracker of the `trackers` package.

Nothing of vidtrack is imported, so that the peer's time and memory are its own.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

import cv2
import numpy as np

SUBTRACTORS = {"mog2": cv2.createBackgroundSubtractorMOG2, "knn": cv2.createBackgroundSubtractorKNN}
TRACKERS = {"bytetrack": "ByteTrackTracker", "ocsort": "OCSORTTracker", "sort": "SORTTracker"}
_SMALLEST_BLOB = 1 / 1200  # of the picture's area
_CLOSING = 1 / 80  # of the picture's height


def foreground(video: Path, subtractor: str = "mog2", width: int | None = None) -> Iterator[np.ndarray]:
    """The mask of each frame, without shadows or specks, and at most `width` wide."""
    model, capture, shrink = SUBTRACTORS[subtractor](), cv2.VideoCapture(str(video)), 1 / _scale(video, width)
    while capture.grab():
        image = capture.retrieve()[1]
        if shrink < 1:
            image = cv2.resize(image, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
        objects = cv2.compare(model.apply(image), 255, cv2.CMP_EQ)  # a shadow is 127
        side = max(round(_CLOSING * len(image)) | 1, 3)
        upright = cv2.getStructuringElement(cv2.MORPH_RECT, (side, side + 2))
        yield cv2.morphologyEx(cv2.medianBlur(objects, 3), cv2.MORPH_CLOSE, upright)


def blobs(
    video: Path, subtractor: str = "mog2", tracker: str = "bytetrack", width: int | None = None
) -> np.ndarray:
    """MOT rows of the foreground's tracked blobs."""
    scale = _scale(video, width)

    def detections(mask: np.ndarray) -> np.ndarray:
        contours, _ = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
        large = (contour for contour in contours if cv2.contourArea(contour) > _SMALLEST_BLOB * mask.size)
        return np.reshape(
            [(*np.multiply(cv2.boundingRect(contour), scale), 1.0) for contour in large], (-1, 5)
        )

    return tracked(map(detections, foreground(video, subtractor, width)), tracker, frame_rate(video))


def boxes(scene: Path, tracker: str = "bytetrack") -> np.ndarray:
    """MOT rows of the tracked boxes of the scene's det.txt."""
    rows = np.loadtxt(scene / "det.txt", delimiter=",", ndmin=2)
    frames = (rows[rows[:, 0] == frame, 2:7] for frame in np.arange(rows[:, 0].max()) + 1)
    return tracked(frames, tracker, frame_rate(next(scene.glob("video.*"))))


def tracked(frames: Iterable[np.ndarray], tracker: str, fps: float) -> np.ndarray:
    """MOT rows, from each frame's rows of left, top, width, height and confidence."""
    import supervision
    import trackers

    following, rows = getattr(trackers, TRACKERS[tracker])(frame_rate=fps), []
    for number, found in enumerate(frames, 1):
        detections = supervision.Detections(supervision.xywh_to_xyxy(found[:, :4]), confidence=found[:, 4])
        for corners, _, _, _, identity, _ in following.update(detections):
            if identity >= 0:  # confirmed
                rows.append((number, identity + 1, *corners[:2], *(corners[2:] - corners[:2]), 1))
    return np.array(rows, float).reshape(-1, 7).round(1)


def frame_rate(video: Path) -> float:
    return cv2.VideoCapture(str(video)).get(cv2.CAP_PROP_FPS)


def _scale(video: Path, width: int | None) -> float:
    return max(cv2.VideoCapture(str(video)).get(cv2.CAP_PROP_FRAME_WIDTH) / width, 1.0) if width else 1.0
