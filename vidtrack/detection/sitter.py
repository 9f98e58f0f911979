"""Someone who sits close to the camera from the first frame, and so is part of the background.

Subtraction sees only the slivers that their swaying uncovers. What gives them away is that those
slivers outline one large shape, rising from the bottom of the picture, which moves as a whole.
"""

import cv2
import numpy as np

SEARCH_SECONDS = 30.0  # anyone who sits down later is ordinary foreground
MEMORY_SECONDS = 2.0
CHANGE = 10  # grey levels
SIZES = 0.08, 0.8  # of the picture
MAX_FOREGROUND = 0.35  # of the shape; more, and subtraction already sees it
MAX_SWAY = 0.05  # of the picture's width, between two looks
PLACES, AGREEMENT, LIKENESS = 40, 0.55, 14  # how many are followed, the share that must agree, grey levels
LEFT_SECONDS, PATIENCE_SECONDS = 1.5, 60.0  # of stillness, once the place looks empty or whatever it looks


class Sitter:
    """`shape` is where they are, to be counted as foreground, or None."""

    def __init__(self, time: float) -> None:
        self.shape: np.ndarray | None = None
        self._started = self._stirred = time
        self._last = np.zeros(0, np.uint8)
        self._changed_at: np.ndarray = np.zeros(0)
        self._swayed = -np.inf

    def wanted(self, time: float) -> bool:
        return self.shape is not None or time - self._started < SEARCH_SECONDS

    def look(self, luma: np.ndarray, model: np.ndarray, mask: np.ndarray, time: float) -> np.ndarray | None:
        """`luma` is in the light of `model`. Returns the place that they have left, once, if they have."""
        last, self._last = self._last, luma
        if not last.size:
            self._changed_at = np.full(luma.shape, -np.inf, np.float32)
            return None
        changed = cv2.blur(cv2.absdiff(luma, last), (3, 3)) > CHANGE
        if time - self._started < SEARCH_SECONDS:  # also once found: the head may sway later than the body
            self._changed_at[changed] = time - self._started
            self._search(last, model, changed, mask if self.shape is None else mask & ~self.shape, time)
        if self.shape is None:
            return None
        inside = self.shape > 0
        if np.count_nonzero(changed & inside) > 0.003 * np.count_nonzero(inside):
            self._stirred = time
        empty = np.count_nonzero((np.abs(luma - model) > 2 * CHANGE) & inside) > 0.4 * np.count_nonzero(
            inside
        )
        if time - self._stirred < (LEFT_SECONDS if empty else PATIENCE_SECONDS):
            return None
        left, self.shape, self._started = self.shape, None, -np.inf
        return left

    def _search(
        self, last: np.ndarray, model: np.ndarray, changed: np.ndarray, mask: np.ndarray, time: float
    ) -> None:
        if np.count_nonzero(changed) < 0.003 * changed.size:
            return
        shape = _seated_shape((self._changed_at > time - self._started - MEMORY_SECONDS).view(np.uint8))
        if shape is None or cv2.countNonZero(shape & mask) > MAX_FOREGROUND * cv2.countNonZero(shape):
            return
        places = np.argwhere(changed & (shape > 0))[:, ::-1].astype(np.float32)
        if len(places) < PLACES or (np.ptp(places, axis=0) < np.array(cv2.boundingRect(shape)[2:]) / 2).any():
            return
        places = np.ascontiguousarray(places[:: len(places) // PLACES])
        # Passers-by may move together too, but what they show is nowhere in the model.
        if _has_moved_as_one(last, self._last, places) and _has_moved_as_one(
            cv2.convertScaleAbs(model), self._last, places
        ):
            if time - self._swayed < MEMORY_SECONDS:
                self.shape, self._stirred = shape if self.shape is None else shape | self.shape, time
            self._swayed = time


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
