"""The marks that the overlay is made of, in proportion to the picture."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from vidtrack.output.drawing.lettering import paste, tag, type_size
from vidtrack.output.drawing.palette import INK, Colour
from vidtrack.records import Box, Point, Size

_SUBPIXEL_BITS = 3
_FAR = 1_000_000  # pixels; beyond this OpenCV's fixed-point drawing overflows
_MOVES = 3  # how many lines a label may move to get clear of others
_LABELS_SHARE = 0.1  # of the picture: beyond it, the objects' labels are shortened


def fixed_point(points: np.ndarray, bits: int) -> np.ndarray:
    """Points as OpenCV's drawing takes them."""
    return np.rint(np.minimum(np.maximum(points, -_FAR), _FAR) * (1 << bits)).astype(np.int32)


class Caption(NamedTuple):
    """What may be said of the object in a box, from the longest text to the shortest."""

    texts: Sequence[str]
    box: Box
    colour: Colour
    solid: bool


class Canvas:
    """Draws on `image`, given places in a picture of the size `picture`.

    Labels go on last, in `finish`, so that no line crosses them. None covers another: one that finds
    no room is left out.
    """

    def __init__(self, image: np.ndarray, picture: Size) -> None:
        self.image = image
        self.size = image.shape[1], image.shape[0]
        self._zoom = self.size[0] / picture[0], self.size[1] / picture[1]
        self.type_size = type_size(self.size)
        self.stroke = max(1, round(self.type_size / 8))
        self._labels: list[tuple[int, int, np.ndarray]] = []  # left, top, picture

    def box(self, box: Box, colour: Colour) -> None:
        left, top, right, bottom = self._edges(box)
        # Nested hairlines keep the corners square, and are quicker than one thick line.
        for out in range(self.stroke):
            cv2.rectangle(self.image, (left - out, top - out), (right + out, bottom + out), colour)

    def dashed_box(self, box: Box, colour: Colour) -> None:
        left, top, right, bottom = self._edges(box)
        dash, out = max(3, self.type_size // 3), self.stroke - 1
        for x in range(max(left - out, 0), min(right, self.size[0]), 2 * dash):
            for y in (top - out, bottom):
                cv2.rectangle(self.image, (x, y), (min(x + dash, right), y + out), colour, cv2.FILLED)
        for y in range(max(top - out, 0), min(bottom, self.size[1]), 2 * dash):
            for x in (left - out, right):
                cv2.rectangle(self.image, (x, y), (x + out, min(y + dash, bottom)), colour, cv2.FILLED)

    def path(
        self, points: Sequence[Point] | np.ndarray, colour: Colour, stroke: int = 1, closed: bool = False
    ) -> None:
        fixed = fixed_point(np.multiply(points, self._zoom), _SUBPIXEL_BITS)
        cv2.polylines(self.image, [fixed], closed, colour, stroke, cv2.LINE_AA, _SUBPIXEL_BITS)

    def tapered_path(self, points: Sequence[Point], colour: Colour) -> None:
        """Its first half is a hairline, so that a still picture shows the direction."""
        fixed, middle = fixed_point(np.multiply(points, self._zoom), _SUBPIXEL_BITS), len(points) // 2
        for part, stroke in ((fixed[: middle + 1], 1), (fixed[middle:], self.stroke)):
            cv2.polylines(self.image, [part], False, colour, stroke, cv2.LINE_AA, _SUBPIXEL_BITS)

    def dot(self, centre: Point, colour: Colour) -> None:
        cv2.circle(self.image, self._pixel(centre), self.stroke + 1, colour, cv2.FILLED, cv2.LINE_AA)

    def specks(self, points: np.ndarray, colour: Colour) -> None:
        side, points = self.stroke, points * self._zoom
        inside = points[((points >= 0) & (points < np.subtract(self.size, side))).all(axis=1)].astype(int)
        for down, across in np.ndindex(side, side):
            self.image[inside[:, 1] + down, inside[:, 0] + across] = colour

    def captions(self, captions: Sequence[Caption]) -> None:
        """Every object gets its shortest text first. Then each grows, as far as there is room."""
        placed = []
        for caption in captions:
            left, top, right, bottom = self._edges(caption.box)
            piece = self._tag(caption.texts[-1], caption.colour, caption.solid)
            height, width = piece.shape[:2]
            rows, columns = (top - height, top, bottom + 1), (left - self.stroke + 1, right - width)
            if self._place(piece, [(x, y) for y in rows for x in columns]):
                placed.append((len(self._labels) - 1, caption))
        fair_share = _LABELS_SHARE * self.size[0] * self.size[1] / max(len(placed), 2)
        for index, caption in placed:
            left, top, _ = self._labels[index]
            for text in caption.texts[:-1]:
                piece = self._tag(text, caption.colour, caption.solid)
                x = max(0, min(left, self.size[0] - piece.shape[1]))
                if piece.shape[0] * piece.shape[1] <= fair_share and self._is_free(piece, x, top, but=index):
                    self._labels[index] = x, top, piece
                    break

    def label_above(self, text: str, corner: Point, colour: Colour) -> None:
        """A label whose lower left corner is at `corner`, or as near as it can be and still be read."""
        piece, (left, bottom) = self._tag(text, colour), self._pixel(corner)
        lines = (*range(-1, -1 - _MOVES, -1), 0)
        self._place(piece, [(left - self.stroke + 1, bottom + line * piece.shape[0]) for line in lines])

    def label_below(self, text: str, middle: Point, colour: Colour) -> None:
        piece, (x, y) = self._tag(text, colour), self._pixel(middle)
        left, top, lines = x - piece.shape[1] // 2, y + 2 * self.stroke + 1, (*range(_MOVES), -2)
        self._place(piece, [(left, top + line * (piece.shape[0] + 1)) for line in lines])

    def finish(self) -> None:
        for left, top, piece in self._labels:
            paste(self.image, piece, left, top)

    def _tag(self, text: str, colour: Colour, solid: bool = False) -> np.ndarray:
        return tag(text, self.type_size, *((INK, colour) if solid else (colour, INK)), bold=solid)

    def _place(self, piece: np.ndarray, corners: Sequence[tuple[int, int]]) -> bool:
        """At the first of these upper left corners that is free."""
        height, width = piece.shape[:2]
        for x, y in corners:
            left, top = max(0, min(x, self.size[0] - width)), max(0, min(y, self.size[1] - height))
            if self._is_free(piece, left, top):
                self._labels.append((left, top, piece))
                return True
        return False

    def _is_free(self, piece: np.ndarray, left: int, top: int, but: int | None = None) -> bool:
        height, width = piece.shape[:2]  # all labels are equally high
        return not any(
            abs(y - top) < height and x - width < left < x + other.shape[1] and index != but
            for index, (x, y, other) in enumerate(self._labels)
        )

    def _pixel(self, point: Point) -> tuple[int, int]:
        x, y = point[0] * self._zoom[0], point[1] * self._zoom[1]
        return round(max(-_FAR, min(x, _FAR))), round(max(-_FAR, min(y, _FAR)))

    def _edges(self, box: Box) -> tuple[int, int, int, int]:
        right, bottom = self._pixel((box.left + box.width, box.top + box.height))
        return *self._pixel((box.left, box.top)), right - 1, bottom - 1
