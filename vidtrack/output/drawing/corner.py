"""Where the panel goes, so that it hides as little as it can without jumping about."""

import math

import numpy as np

from vidtrack.records import Box, Result

_MEMORY_SECONDS = 60.0
_STAY_SECONDS = 30.0  # after a move
_MARGIN_SECONDS = 2.5  # of objects covered: another corner must be this much better, and twice as good


class QuietCorner:
    def __init__(self) -> None:
        self.place = 0, 0
        self.covers_an_object = False
        self._chosen = 0
        self._covered_seconds = [0.0] * 4
        self._time = math.inf
        self._stay = 0.0

    def choose(self, image: np.ndarray, panel: np.ndarray, result: Result, margin: int) -> None:
        height, width = panel.shape[:2]
        lefts, tops = (margin, image.shape[1] - width - margin), (margin, image.shape[0] - height - margin)
        places = [(max(left, 0), max(top, 0)) for left in lefts for top in tops]
        shrink = result.size[0] / image.shape[1] if result.size else 1.0
        areas = [Box(*(side * shrink for side in (*place, width, height))) for place in places]
        covered = [sum(_covers(area, track.box) for track in result.tracks) for area in areas]

        elapsed, self._time = min(max(result.time - self._time, 0.0), 1.0), result.time
        kept = math.exp(-elapsed / _MEMORY_SECONDS)
        history = [
            kept * past + elapsed * now for past, now in zip(self._covered_seconds, covered, strict=True)
        ]
        best = history.index(min(history))
        self._stay -= elapsed
        worth_it = not covered[best] and history[self._chosen] > 2 * history[best] + _MARGIN_SECONDS
        if worth_it and self._stay <= 0:
            self._chosen, self._stay = best, _STAY_SECONDS
        self._covered_seconds = history
        self.place, self.covers_an_object = places[self._chosen], covered[self._chosen] > 0


def _covers(area: Box, box: Box) -> bool:
    x, y = box.left + box.width / 2, box.top + box.height / 2
    return 0 < x - area.left < area.width and 0 < y - area.top < area.height
