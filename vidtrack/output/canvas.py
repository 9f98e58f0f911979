"""The marks that the overlay is made of, in proportion to the picture."""

from collections.abc import Sequence

import cv2
import numpy as np

from vidtrack.output.lettering import paste, tag, type_size
from vidtrack.output.palette import INK, Colour
from vidtrack.records import Box, Point, Size

_SUBPIXEL_BITS = 3
_FAR = 1_000_000  # pixels; beyond this OpenCV's fixed-point drawing overflows
_MOVES = 3  # how many lines a label may move to get clear of others
_NEIGHBOURS = 40  # how many earlier labels it is checked against


def fixed_point(points: np.ndarray, bits: int) -> np.ndarray:
    """Points as OpenCV's drawing takes them."""
    return np.rint(np.minimum(np.maximum(points, -_FAR), _FAR) * (1 << bits)).astype(np.int32)


class Canvas:
    """Draws on `image`, given places in a picture of the size `picture`.

    Labels go on last, in `finish`, so that no line crosses them.
    """

    def __init__(self, image: np.ndarray, picture: Size) -> None:
        self.image = image
        self.size = image.shape[1], image.shape[0]
        self._zoom = self.size[0] / picture[0], self.size[1] / picture[1]
        self.type_size = type_size(self.size)
        self.stroke = max(1, round(self.type_size / 8))
        self._labels: list[tuple[int, int, int, int, np.ndarray]] = []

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

    def label_above(self, text: str, corner: Point, colour: Colour, *, solid: bool = True) -> None:
        """A label whose lower left corner is at `corner`, or as near as it can be and still be read."""
        piece = tag(text, self.type_size, *((INK, colour) if solid else (colour, INK)), bold=solid)
        left, bottom = self._pixel(corner)
        self._place(piece, left - self.stroke + 1, bottom - piece.shape[0], -1)

    def label_below(self, text: str, middle: Point, colour: Colour) -> None:
        piece = tag(text, self.type_size, colour, INK)
        x, y = self._pixel(middle)
        self._place(piece, x - piece.shape[1] // 2, y + 2 * self.stroke + 1, +1)

    def finish(self) -> None:
        for left, top, _, _, piece in reversed(self._labels):
            paste(self.image, piece, left, top)

    def _place(self, piece: np.ndarray, left: int, top: int, direction: int) -> None:
        height, width = piece.shape[:2]
        lowest = max(0, self.size[1] - height)
        left, top = max(0, min(left, self.size[0] - width)), max(0, min(top, lowest))
        margin = self.type_size // 3  # of a label, which another may cover
        recent = self._labels[-_NEIGHBOURS:]
        column = [(y0, y1) for x0, y0, x1, y1, _ in recent if x0 + margin - width < left < x1 - margin]
        for _ in range(_MOVES):
            clash = next(((y0, y1) for y0, y1 in column if y0 - height < top < y1), None)
            if clash is None:
                break
            if clash[0] <= height or clash[1] >= lowest:
                direction = +1 if clash[0] <= height else -1
            top = max(0, min(clash[1] + 1 if direction > 0 else clash[0] - height - 1, lowest))
        self._labels.append((left, top, left + width, top + height, piece))

    def _pixel(self, point: Point) -> tuple[int, int]:
        x, y = point[0] * self._zoom[0], point[1] * self._zoom[1]
        return round(max(-_FAR, min(x, _FAR))), round(max(-_FAR, min(y, _FAR)))

    def _edges(self, box: Box) -> tuple[int, int, int, int]:
        right, bottom = self._pixel((box.left + box.width, box.top + box.height))
        return *self._pixel((box.left, box.top)), right - 1, bottom - 1
