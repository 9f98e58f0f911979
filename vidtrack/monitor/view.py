"""A camera's latest picture, drawn and encoded only on demand."""

import math
from collections.abc import Sequence

import cv2
import numpy as np

from vidtrack.output.drawing.overlay import Overlay
from vidtrack.output.drawing.privacy import blank_private
from vidtrack.records import Box, Picture, Result, Size
from vidtrack.scene import Scene
from vidtrack.settings.output import OutputSettings

SNAPSHOT_PIXELS = 800 * 450
_OUTLINE = (102, 209, 255)  # amber


class View:
    def __init__(self, settings: OutputSettings, scene: Scene, pixels: int) -> None:
        self._overlay, self._pixels = Overlay(settings, scene), pixels
        self._drawn: np.ndarray | None = None
        self.result: Result | None = None

    def show(self, result: Result) -> None:
        self._overlay.observe(result)
        self.result, self._drawn = result, None

    def use_scene(self, scene: Scene) -> None:
        self._overlay.scene, self._drawn = scene, None

    def annotated(self) -> np.ndarray:
        assert self.result and self.result.size
        if self._drawn is None:
            self._drawn = self._overlay.draw(self.result, fitted(self.result.size, self._pixels))
        return self._drawn

    def plain(self, pixels: int | None = None) -> np.ndarray:
        assert self.result and self.result.frame
        picture = self.result.frame.picture
        image = scaled(picture, min(pixels or self._pixels, self._pixels))
        return blank_private(image, self._overlay.scene, picture.size)

    def snapshot(self, boxes: Sequence[Box]) -> np.ndarray:
        """Small enough for a phone, and marked only with some outlines."""
        assert self.result and self.result.size
        image = self.plain(SNAPSHOT_PIXELS)
        for box in boxes:
            left, top, width, height = np.multiply(box, image.shape[1] / self.result.size[0])
            outline = round(left) - 2, round(top) - 2, round(width) + 4, round(height) + 4
            cv2.rectangle(image, outline, _OUTLINE, 1 + (image.shape[1] > 480))
        return image


def scaled(picture: Picture, pixels: int) -> np.ndarray:
    return cv2.resize(picture.bgr(), fitted(picture.size, pixels), interpolation=cv2.INTER_AREA)


def jpeg(image: np.ndarray) -> bytes:
    return cv2.imencode(".jpg", image, (cv2.IMWRITE_JPEG_QUALITY, 80))[1].tobytes()


def fitted(size: Size, pixels: int) -> Size:
    """With even sides, as H.264 needs."""
    scale = min(1.0, math.sqrt(pixels / (size[0] * size[1])))
    return max(2, 2 * round(size[0] * scale / 2)), max(2, 2 * round(size[1] * scale / 2))
