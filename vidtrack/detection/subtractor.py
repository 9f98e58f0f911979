"""Fused background subtraction: from a reduced picture to its foreground, and learning what is not."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import cv2
import numpy as np

from vidtrack.detection.background import Background
from vidtrack.detection.blobs import Bounds, Foreground, find_blobs
from vidtrack.detection.priming import empty_scene
from vidtrack.detection.shadows import fade_soft_shadows
from vidtrack.detection.shake import STEADY, Landmarks, Shift, shifted, undoing
from vidtrack.detection.sitter import Sitter
from vidtrack.settings.detection import DetectionSettings

# How often the slower chores are done, in seconds.
LESSON_EVERY, GHOSTS_EVERY, LANDMARKS_EVERY = 0.285, 0.28, 5.0
YOUNG_SECONDS = 8.0  # until then there is more to learn, and lessons come three times as often
KNOCKED_SECONDS = 3.0  # a view that stays moved or unrecognised this long is the new view
SLOWLY = 63  # of 255: how fast untracked foreground, and background inside a track's box, are learned
_HALO = np.ones((5, 5), np.uint8)


class Subtractor:
    """Works in the background's own position, so pictures are shifted in and masks are shifted out."""

    def __init__(
        self,
        settings: DetectionSettings,
        picture: np.ndarray,
        time: float,
        samples: Sequence[np.ndarray] = (),
    ) -> None:
        self._settings = settings
        empty = empty_scene([picture, *samples], settings.stabilise) if samples else None
        self._start(Background(settings, empty.picture if empty else picture, empty is not None), time)
        if empty:
            self.background.tolerate(empty.swing)

    def _start(self, background: Background, time: float) -> None:
        self.background = background
        self._covered = np.zeros(self.shape[1:], np.uint8)
        self._landmarks = Landmarks(background.mean[0])
        self._sitter = Sitter(time)
        self._shift = STEADY
        self._view: Shift | None = STEADY
        self._started = self._taught = self._tidied = self._surveyed = self._view_since = time

    @property
    def shape(self) -> tuple[int, ...]:
        return self.background.mean.shape

    def find(self, picture: np.ndarray, time: float) -> Foreground:
        if self._settings.stabilise:
            self._follow_camera(picture, time)
        self._picture = shifted(picture, undoing(self._shift))
        evidence, flags = self.background.weigh(self._picture, self._covered, self._lesson_is_due(time))
        if self._settings.fusion:
            fade_soft_shadows(evidence, flags)
        if self._sitter.shape is not None:
            evidence |= self._sitter.shape
        if self._shift != STEADY:  # the rim that the picture no longer covers is no evidence
            seen = shifted(np.full_like(evidence, 255), undoing(self._shift), cv2.BORDER_CONSTANT)
            evidence, flags = shifted(evidence & seen, self._shift), shifted(flags, self._shift)
        min_area = self._settings.min_area * evidence.size
        foreground = find_blobs(evidence, flags if self._settings.fusion else None, min_area)
        return foreground if self._sitter.shape is None else replace(foreground, has_sitter=True)

    def learn(self, mask: np.ndarray, tracked: Iterable[Bounds], time: float) -> None:
        """Learn from the last picture, except for the foreground inside the `tracked` boxes."""
        if not self._lesson_is_due(time):
            return
        near: np.ndarray = cv2.dilate(mask, _HALO)
        openness, covered = ~near | SLOWLY, np.zeros_like(near)
        for left, top, right, bottom in tracked:
            box = slice(top, bottom), slice(left, right)
            covered[box], openness[box] = near[box], ~near[box] & SLOWLY
        back = undoing(self._shift)
        self._covered = shifted(covered, back)
        self.background.learn(shifted(openness, back), min(time - self._taught, 1.0))
        self._taught = time
        if time - self._tidied > GHOSTS_EVERY:
            self._tidy(shifted(mask, back), time)
        if time - self._surveyed > LANDMARKS_EVERY:
            self._landmarks, self._surveyed = Landmarks(self.background.mean[0]), time

    def _lesson_is_due(self, time: float) -> bool:
        return time - self._taught >= LESSON_EVERY / (3 if time - self._started < YOUNG_SECONDS else 1)

    def _follow_camera(self, picture: np.ndarray, time: float) -> None:
        view = self._landmarks.find(picture[0], self.background.light[0], self._covered)
        if view != self._view:
            self._view, self._view_since = view, time
        self._shift = view or STEADY
        if view != STEADY and time - self._view_since > KNOCKED_SECONDS:
            self._start(Background(self._settings, self._scene_from(picture), view is not None), time)

    def _scene_from(self, picture: np.ndarray) -> np.ndarray:
        """The background as the camera now sees it, with what is newly in view taken from the picture."""
        if self._view is None:
            return picture
        known = shifted(np.ones_like(self._covered), self._view, cv2.BORDER_CONSTANT)
        return np.where(known, shifted(self.background.expected(), self._view), picture)

    def _tidy(self, mask: np.ndarray, time: float) -> None:
        self._tidied = time
        if self._sitter.shape is None and cv2.hasNonZero(mask):
            self.background.remove_ghosts(mask)
        if self._sitter.wanted(time):
            gain, offset = map(float, self.background.light[:2])
            luma = cv2.addWeighted(self._picture[0], 1 / gain, self._picture[0], 0, -offset / gain)
            if (left := self._sitter.look(luma, self.background.mean[0], mask, time)) is not None:
                self.background.absorb(left)
