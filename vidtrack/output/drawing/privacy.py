"""Private zones, blanked in every picture that leaves the program."""

from dataclasses import replace

import cv2
import numpy as np

from vidtrack.output.drawing.canvas import fixed_point
from vidtrack.output.drawing.palette import INK, Colour
from vidtrack.records import Picture, Result, Size
from vidtrack.scene import Scene
from vidtrack.video.picture import ArrayPicture


def blank_private(
    image: np.ndarray, scene: Scene, picture: Size | None = None, colour: Colour = INK
) -> np.ndarray:
    """Paint over `image` itself, and return it. Give the `picture`'s size if the image has another."""
    size = image.shape[1], image.shape[0]
    for zone in scene.zones:
        if zone.private and (corners := scene.to_pixels(zone.polygon, picture or size)) is not None:
            outline = [fixed_point(corners * np.divide(size, picture or size), 0)]
            cv2.fillPoly(image, outline, colour)
            cv2.polylines(image, outline, True, colour, 2)  # rounding must not leave a sliver
    return image


def with_private_blanked(result: Result, scene: Scene) -> Result:
    """The result with a picture that is safe to cut pieces from."""
    if result.frame is None or not any(zone.private for zone in scene.zones):
        return result
    return replace(result, frame=replace(result.frame, picture=_Blanked(result.frame.picture, scene)))


class _Blanked:
    def __init__(self, picture: Picture, scene: Scene) -> None:
        self._picture, self._scene = picture, scene
        self._bgr: np.ndarray | None = None

    @property
    def size(self) -> Size:
        return self._picture.size

    def bgr(self) -> np.ndarray:
        if self._bgr is None:
            self._bgr = blank_private(self._picture.bgr().copy(), self._scene)
        return self._bgr

    def reduced(self, size: Size) -> np.ndarray:
        return ArrayPicture(self.bgr()).reduced(size)
