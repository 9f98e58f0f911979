"""Carrying boxes from one picture to another by the optical flow inside them."""

import cv2
import numpy as np

# Places in a box that are likely to be on a trunk or a bonnet, and not on legs or background.
POINTS = np.array([(x, y) for y in (0.2, 0.35, 0.5) for x in (0.35, 0.5, 0.65)])
WINDOW, LEVELS = (9, 9), 3
_STOP = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 8, 0.05)


def carried(boxes: np.ndarray, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Each box, moved by the median flow of its points between two lumas."""
    if not len(boxes) or before is after:
        return boxes
    points = (boxes[:, None, :2] + POINTS * boxes[:, None, 2:]).astype(np.float32).reshape(-1, 2)
    moved, found, _ = cv2.calcOpticalFlowPyrLK(
        before, after, points, points.copy(), winSize=WINDOW, maxLevel=LEVELS, criteria=_STOP
    )
    shifts = np.sort(((moved - points) * found.reshape(-1, 1)).reshape(len(boxes), -1, 2), axis=1)
    return np.hstack([boxes[:, :2] + shifts[:, len(POINTS) // 2], boxes[:, 2:]])
