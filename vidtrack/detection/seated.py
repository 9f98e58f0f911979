"""Finding someone who sits close to the camera from the first frame, and so is part of the background.

Subtraction sees only the slivers that their swaying uncovers. What gives them away is that those
slivers outline one large shape, rising from the bottom of the picture, which moves as a whole.
"""

import cv2
import numpy as np

SEARCH_SECONDS = 30.0  # anyone who sits down later is ordinary foreground
LOOK_EVERY, MEMORY_SECONDS = 0.28, 2.0
CHANGE = 10  # grey levels
SIZES = 0.08, 0.8  # of the picture
MAX_FOREGROUND = 0.35  # of the shape; more, and subtraction already sees it
LEAST_NEWS = 0.1  # of the shape, for it to be found again
MAX_SWAY = 0.05  # of the picture's width, between two looks
PLACES, AGREEMENT, LIKENESS = 40, 0.55, 14  # how many are followed, the share that must agree, grey levels


class SeatedSearch:
    def __init__(self, luma: np.ndarray, time: float) -> None:
        self._started = self._looked = time
        self._last, self._swayed = luma, -np.inf
        self._changed_at = np.full(luma.shape, -np.inf, np.float32)
        self._found = np.zeros_like(luma)

    def is_due(self, time: float) -> bool:
        return self._looked + LOOK_EVERY <= time < self._started + SEARCH_SECONDS

    def look(
        self, luma: np.ndarray, background: np.ndarray, mask: np.ndarray, time: float
    ) -> np.ndarray | None:
        """Their shape, once it has been seen to sway twice. `luma` is in the light of `background`."""
        last, self._last, self._looked = self._last, luma, time
        changed = cv2.blur(cv2.absdiff(luma, last), (3, 3)) > CHANGE
        if np.count_nonzero(changed) < 0.003 * changed.size:
            return None
        self._changed_at[changed] = time - self._started
        shape = _seated_shape((self._changed_at > time - self._started - MEMORY_SECONDS).view(np.uint8))
        if shape is None:
            return None
        rest, area = shape & ~self._found, cv2.countNonZero(shape)  # the head may sway later than the body
        if (
            cv2.countNonZero(rest) < LEAST_NEWS * area
            or cv2.countNonZero(rest & mask) > MAX_FOREGROUND * area
        ):
            return None
        places = np.argwhere(changed & (shape > 0))[:, ::-1].astype(np.float32)
        if len(places) < PLACES or (np.ptp(places, axis=0) < np.array(cv2.boundingRect(shape)[2:]) / 2).any():
            return None
        places = np.ascontiguousarray(places[:: len(places) // PLACES])
        # Passers-by may move together too, but what they show is nowhere in the background.
        pictures = (last,) if self._found.any() else (last, background)
        if not all(_has_moved_as_one(before, luma, places) for before in pictures):
            return None
        before, self._swayed = self._swayed, time
        if time - before >= MEMORY_SECONDS:
            return None
        self._found |= shape
        return self._found


def _seated_shape(active: np.ndarray) -> np.ndarray | None:
    height, width = active.shape
    if not cv2.hasNonZero(active[-height // 8 :]):
        return None
    reach = max(height // 12, 1) | 1
    # The bottom edge joins the two sides of a body that is plain in between.
    joined = cv2.dilate(active, np.ones((reach, reach), np.uint8))
    joined[-1] = 1
    outlines = cv2.findContours(joined, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    outline = max(outlines, key=lambda outline: outline[:, 0, 1].max())
    shape = np.zeros_like(active)
    cv2.drawContours(shape, [outline], 0, (255,), cv2.FILLED)
    shape = cv2.erode(shape, np.ones((reach, reach), np.uint8))
    _, _, across, up = cv2.boundingRect(shape)
    area = cv2.countNonZero(shape)
    seated = up > 0.45 * height and across < 0.95 * width and area > 0.4 * across * up
    return shape if seated and SIZES[0] < area / shape.size < SIZES[1] else None


def _has_moved_as_one(before: np.ndarray, after: np.ndarray, places: np.ndarray) -> bool:
    """Whether `after` shows, at most of these places, what `before` showed a little to one side."""
    origins, found, errors = cv2.calcOpticalFlowPyrLK(after, before, places, places.copy(), maxLevel=2)
    flow = (origins - places)[(found.ravel() > 0) & (errors.ravel() < LIKENESS)]
    if len(flow) < AGREEMENT * len(places):
        return False
    usual = np.median(flow, axis=0)
    sway = float(np.hypot(*usual))
    agreeing = np.count_nonzero(np.hypot(*(flow - usual).T) < 0.7 * sway)
    return bool(0.3 < sway < MAX_SWAY * after.shape[1] and agreeing > AGREEMENT * len(places))
