"""A camera's latest picture, drawn and encoded only on demand."""

import math

import cv2
import numpy as np

from vidtrack.output.overlay import Overlay
from vidtrack.output.privacy import blank_private
from vidtrack.records import Result, Size
from vidtrack.scene import Scene
from vidtrack.settings.output import OutputSettings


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
            self._drawn = self._overlay.draw(self.result, self._fitted(self.result.size))
        return self._drawn

    def plain(self) -> np.ndarray:
        assert self.result and self.result.frame
        picture = self.result.frame.picture
        image = cv2.resize(picture.bgr(), self._fitted(picture.size), interpolation=cv2.INTER_AREA)
        return blank_private(image, self._overlay.scene, picture.size)

    def _fitted(self, size: Size) -> Size:
        """With even sides, as H.264 needs."""
        scale = min(1.0, math.sqrt(self._pixels / (size[0] * size[1])))
        return max(2, 2 * round(size[0] * scale / 2)), max(2, 2 * round(size[1] * scale / 2))
