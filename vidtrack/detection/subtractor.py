"""Fused background subtraction: from a reduced picture to its foreground, and learning what is not."""

from collections.abc import Sequence

import cv2
import numpy as np

from vidtrack.detection.background import Background
from vidtrack.detection.blobs import Bounds, Foreground, find_blobs
from vidtrack.detection.priming import empty_scene
from vidtrack.detection.seated import SeatedSearch
from vidtrack.detection.shadows import fade_soft_shadows
from vidtrack.detection.shake import STEADY, Landmarks, Shift, shifted, undoing
from vidtrack.settings.detection import DetectionSettings

UPDATE_EVERY, LANDMARKS_EVERY = 0.285, 5.0  # seconds
YOUNG_SECONDS = 8.0  # until then there is more to learn, and updates come three times as often
IDLE_UPDATE_EVERY = 0.9  # while there is no foreground
KNOCKED_SECONDS = 3.0  # a view that stays moved or unrecognised this long is the new view
HIDING = 0.2  # of the picture: tracked objects that cover this much may hide the landmarks
NEAR = 0.3  # of the picture
THUMBNAIL, SAME_VIEW = (24, 18), 0.95  # its size, and its correlation with the background's
DEFOCUSED = 0.4  # the landmarks' blur at which a picture is not learned from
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
        self._turning = self._idle = self._tracking = False
        empty = empty_scene([picture, *samples], settings.stabilise) if samples else None
        self._start(Background(settings, empty.picture if empty else picture, empty is not None), time)
        if empty:
            self.background.tolerate(empty.swing)

    def _start(self, background: Background, time: float) -> None:
        self.background = background
        self._covered = np.zeros(self.shape[1:], np.uint8)
        self._landmarks = Landmarks(background.mean[0])
        self._seated = SeatedSearch(background.luma(), time)
        self._shift = STEADY
        self._view: Shift | None = STEADY
        self._started = self._updated = self._surveyed = self._view_since = time

    @property
    def shape(self) -> tuple[int, ...]:
        return self.background.mean.shape

    def find(self, picture: np.ndarray, time: float) -> Foreground:
        if self._settings.stabilise:
            self._follow_camera(picture, time)
        self._picture = shifted(picture, undoing(self._shift))
        evidence, flags = self.background.weigh(
            self._picture, self._covered, self._landmarks.blur, self._update_is_due(time)
        )
        # An object that fills much of the picture is too near to be sharp, and would pass for a shadow.
        near = self._tracking and cv2.sumElems(evidence)[0] > NEAR * 255 * evidence.size
        if shadows := self._settings.fusion and not near:
            fade_soft_shadows(evidence, flags)
        if self._shift != STEADY:  # the rim that the picture no longer covers is no evidence
            seen = shifted(np.full_like(evidence, 255), undoing(self._shift), cv2.BORDER_CONSTANT)
            evidence, flags = shifted(evidence & seen, self._shift), shifted(flags, self._shift)
        min_area = self._settings.min_area * evidence.size
        empty = shifted(self.background.luma(), self._shift)
        return find_blobs(evidence, flags if shadows else None, min_area, picture[0], empty)

    def learn(self, mask: np.ndarray, tracked: Sequence[Bounds], time: float) -> None:
        """Learn from the last picture, except for the foreground inside the `tracked` boxes."""
        due, self._idle = self._update_is_due(time), not cv2.hasNonZero(mask)
        self._tracking = bool(tracked)
        if not due or (self._landmarks.blur > DEFOCUSED and time - self._updated < KNOCKED_SECONDS):
            return
        back, boxes = undoing(self._shift), np.zeros_like(mask)
        for left, top, right, bottom in tracked:
            boxes[top:bottom, left:right] = 255
        mask, boxes = shifted(mask, back), shifted(boxes, back)
        near = cv2.dilate(mask, _HALO)
        self._covered = near & boxes
        self.background.update(mask, near, boxes, min(time - self._updated, 1.0))
        self._updated = time
        if self._seated.is_due(time):
            gain, offset = map(float, self.background.light[:2])
            luma = cv2.convertScaleAbs(self._picture[0], alpha=1 / gain, beta=-offset / gain)
            shape = self._seated.look(luma, cv2.convertScaleAbs(self.background.mean[0]), mask, time)
            if shape is not None:
                self.background.paint_out(shape)
        if time - self._surveyed > LANDMARKS_EVERY:
            self._landmarks, self._surveyed = Landmarks(self.background.mean[0]), time

    def _update_is_due(self, time: float) -> bool:
        if time - self._started < YOUNG_SECONDS:
            return time - self._updated >= UPDATE_EVERY / 3
        return time - self._updated >= (IDLE_UPDATE_EVERY if self._idle else UPDATE_EVERY)

    def _follow_camera(self, picture: np.ndarray, time: float) -> None:
        view = self._landmarks.find(picture[0], self.background.light[0], self._covered)
        if view != self._view:
            self._view_since = time
        turning = view != STEADY and (self._turning or (view is None and self._is_elsewhere(picture)))
        self._view, self._shift = view, view or STEADY
        if turning:
            self._start(Background(self._settings, picture, False), time)
        elif view != STEADY and time - self._view_since > KNOCKED_SECONDS:
            self._start(Background(self._settings, self._scene_from(picture), view is not None), time)
        self._turning = turning

    def _is_elsewhere(self, picture: np.ndarray) -> bool:
        """Whether an unrecognised picture shows another view, and not this one hidden or out of focus."""
        if self._view in (STEADY, None) and self._covered.mean() > HIDING * 255:
            return False
        seen, held = (
            cv2.resize(luma, THUMBNAIL, interpolation=cv2.INTER_AREA).astype(np.float32)
            for luma in (picture[0], self.background.luma())
        )
        return cv2.matchTemplate(seen, held, cv2.TM_CCOEFF_NORMED).item() < SAME_VIEW

    def _scene_from(self, picture: np.ndarray) -> np.ndarray:
        """The background as the camera now sees it, with what is newly in view taken from the picture."""
        if self._view is None:
            return picture
        known = shifted(np.ones_like(self._covered), self._view, cv2.BORDER_CONSTANT)
        return np.where(known, shifted(self.background.expected(), self._view), picture)
