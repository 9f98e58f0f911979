"""Text as small cached pictures: setting type costs far more than copying it."""

import threading
from functools import cache, lru_cache

import cv2
import numpy as np

from vidtrack.output.drawing.palette import BLACK, Colour
from vidtrack.records import Size

_LONGEST = 120  # characters
_typesetting = threading.Lock()  # a font face changes its own state with the weight


def type_size(picture: Size) -> int:
    """The height of letters that can be read on a picture of this size without crowding it."""
    height = min(picture[1], picture[0] * 0.75)
    return round(max(10, 4 + height / 64, height / 52))


def line_height(size: int) -> int:
    return round(size * 1.36)


@cache
def _face() -> cv2.FontFace:
    return cv2.FontFace("sans")


@lru_cache(maxsize=1024)
def lettered(text: str, size: int, colour: Colour, ground: Colour = BLACK, bold: bool = False) -> np.ndarray:
    """One line of text on a plain ground. The picture is shared: do not draw on it."""
    text = "".join(letter if letter.isprintable() else " " for letter in text[:_LONGEST]) or " "
    weight = 500 if bold else 400
    with _typesetting:
        width = cv2.getTextSize((0, 0), text, (0, 0), _face(), size, weight)[2]
        image = np.full((line_height(size), width + 1, 3), ground, np.uint8)
        cv2.putText(image, text, (0, round(size * 1.02)), colour, _face(), size, weight)
    return image


@lru_cache(maxsize=512)
def tag(text: str, size: int, colour: Colour, ground: Colour, bold: bool = False) -> np.ndarray:
    """Lettering with a margin at each end."""
    margin = round(size * 0.35)
    letters = lettered(text, size, colour, ground, bold)
    return cv2.copyMakeBorder(letters, 0, 0, margin, margin, cv2.BORDER_CONSTANT, value=ground)


def shortened(text: str, size: int, width: int) -> str:
    """`text`, cut with an ellipsis if it is wider than `width`."""
    text = text[:_LONGEST]
    while len(text) > 1 and (full := lettered(text, size, BLACK).shape[1]) > width:
        text = text[: max(0, min(len(text) - 2, len(text) * width // full))].rstrip() + "…"
    return text


def paste(image: np.ndarray, piece: np.ndarray, left: int, top: int, *, show_through: float = 0.0) -> None:
    """Copy as much of `piece` as fits. With `show_through`, that share of the picture stays under it."""
    x, y = max(left, 0), max(top, 0)
    right, bottom = min(left + piece.shape[1], image.shape[1]), min(top + piece.shape[0], image.shape[0])
    if right <= x or bottom <= y:
        return
    under, over = image[y:bottom, x:right], piece[y - top : bottom - top, x - left : right - left]
    if show_through:
        cv2.addWeighted(under, show_through, over, 1.0, 0, dst=under)
    else:
        under[:] = over
