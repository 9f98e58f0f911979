"""When the detector is asked, and about which part of the picture."""

import math
from collections.abc import Sequence

import numpy as np

from vidtrack.neural.detections import Interest
from vidtrack.overlap import shares_inside
from vidtrack.records import Size

OPENING = 2  # still pictures that are searched: at the start, and after a movement, to see who is left
SMALL = 40.0  # the network's pixels, along the side of an equal square: a smaller object is worth a crop
MOST_ZOOM = 2.0  # the network's pixels for each of the picture's own
SLOW_CAMERA = 0.3  # seconds between frames, from which two in a row may be searched
PATIENCE, LONGEST_PAUSE = 6, 5.0  # empty answers, after which the pauses grow up to so many seconds


class Schedule:
    """Turns come at a fixed rate. Every other one may go to a crop around small, undetected targets."""

    def __init__(self, rate: float, input_size: Size) -> None:
        self._rate, self._input = rate, np.array(input_size)
        self._turn: int | None = None  # the last that was taken
        self._searched = -math.inf  # the time of the last frame, if it was searched
        self._owed = OPENING
        self._asked = self._empty = self._undetected = 0

    def window(
        self, time: float, size: Size, reduction: float, interests: Sequence[Interest], moving: bool
    ) -> np.ndarray | None:
        """The box to search now, in the pixels of the picture as it is shown, or None."""
        turn = math.floor(time * self._rate + 1e-6)
        undetected = sum(interest.established and not interest.detected for interest in interests)
        arrival, self._undetected = undetected > self._undetected, undetected
        self._empty = min(self._empty, PATIENCE - 2) if arrival else self._empty
        pause = min(2 ** min(self._empty - PATIENCE, 10), LONGEST_PAUSE * self._rate)
        searched, self._searched = self._searched, -math.inf
        if 0 <= time - searched < SLOW_CAMERA or (self._turn is not None and 0 <= turn - self._turn < pause):
            return None
        if not moving and not self._owed:
            return None
        self._owed = OPENING if moving and interests else max(self._owed - 1, 0)
        self._turn, self._searched, self._asked = turn, time, self._asked + 1
        whole = np.array([0, 0, *size])
        wanted = [i.box for i in interests if i.established and i.visible and not i.detected]
        others = [i.box for i in interests if i.detected]
        boxes = (np.reshape(some, (-1, 4)) * reduction for some in (wanted, others))
        crop = self._crop(np.array(size), *boxes) if self._asked % 2 == 0 else None
        return whole if crop is None else crop

    def note(self, found: bool) -> None:
        self._empty = 0 if found else self._empty + 1

    def _crop(self, size: np.ndarray, wanted: np.ndarray, detected: np.ndarray) -> np.ndarray | None:
        """Of a grid of windows that overlap by half, the one that holds most of the small boxes."""
        zoom, sides = (self._input / size).min(), np.sqrt(wanted[:, 2] * wanted[:, 3])
        small = sides * zoom < SMALL
        if not small.any() or 2 * zoom > 1.1 * MOST_ZOOM:
            return None
        closer = 4 if np.median(sides[small]) * zoom < SMALL / 3 and 4 * zoom <= MOST_ZOOM else 2
        extent = np.minimum(self._input / (closer * zoom), size).astype(int)
        lefts, tops = (
            np.linspace(0, room, math.ceil(2 * room / side) + 1)
            for room, side in zip(size - extent, extent, strict=True)
        )
        windows = np.array([(left, top, *extent) for left in lefts for top in tops]).astype(int)
        gained = (shares_inside(wanted[small], windows) > 0.99).sum(axis=0)
        worth = gained - (shares_inside(detected, windows) < 0.99).sum(axis=0) / 2  # those outside must wait
        return windows[worth.argmax()] if worth.max() > 0 else None
