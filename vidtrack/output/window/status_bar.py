"""The strip under the live picture: how the stream is doing, and the keys."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from vidtrack.output.drawing.lettering import lettered, line_height, paste, tag
from vidtrack.output.drawing.palette import GREY, INK, RULE, SKY, WHITE, Colour

_SIZE = 13
_MARGIN = 8
_ROW = line_height(_SIZE) + 6

KeyHint = tuple[str, str, bool]  # the key, what it does, and whether that is on


def status_bar(width: int, status: Sequence[tuple[str, Colour]], keys: tuple[KeyHint, ...]) -> np.ndarray:
    bar = _keys(width, keys).copy()
    left = _MARGIN
    for text, colour in status:
        letters = lettered(text, _SIZE, colour, INK, bold=True)
        paste(bar, letters, left, _MARGIN // 2)
        left += letters.shape[1] + 2 * _MARGIN
    return bar


@lru_cache(maxsize=4)
def _keys(width: int, keys: tuple[KeyHint, ...]) -> np.ndarray:
    """The bar with its first row empty, and the keys in as many more as they need."""
    placed, left, top = [], _MARGIN, _MARGIN // 2 + _ROW
    for key, action, on in keys:
        cap = tag(key, _SIZE, *((INK, SKY) if on else (WHITE, RULE)), bold=True)
        hint = np.hstack([cap, tag(action, _SIZE, WHITE if on else GREY, INK)])
        if left > _MARGIN and left + hint.shape[1] > width:
            left, top = _MARGIN, top + _ROW
        placed.append((hint, left, top))
        left += hint.shape[1] + _MARGIN
    bar = np.full((top + _ROW, width, 3), INK, np.uint8)
    for hint, left, top in placed:
        paste(bar, hint, left, top)
    return bar
