"""The background model: what each pixel looks like with nothing in front of it."""

import cv2
import numpy as np

from vidtrack.detection import kernels, spans
from vidtrack.detection.ghosts import find_ghosts
from vidtrack.detection.light import UNCHANGED, fit_light, relit
from vidtrack.settings.detection import DetectionSettings

FIRST_VARIANCE = 10.0
SETTLED_EDGE_RATIO = 1.25
PRIMED_SECONDS = 3.0  # how much watching a primed mean is worth


class Background:
    """A mean and a spread per pixel, and the light in which the last picture showed them."""

    def __init__(self, settings: DetectionSettings, scene: np.ndarray, primed: bool) -> None:
        self._settings = settings
        self.mean = scene.astype(np.float32)
        self.variance = np.full(scene.shape, FIRST_VARIANCE, np.float32)
        self.light = UNCHANGED
        self._head_start, self._age = PRIMED_SECONDS * primed, 0.0
        self._picture: np.ndarray | None = None
        self._evidence = np.zeros(scene[0].size, np.uint8)
        self._texture_errors, self._changes = np.zeros((2, *scene.shape[1:]), np.float32)
        self._swings, self._stillness = np.zeros((2, *scene.shape[1:]), np.uint8)

    def tolerate(self, swing: np.ndarray) -> None:
        """Allow for this much more variance in brightness, and for what that does to the gradients."""
        self.variance[0] += swing
        self.variance[2] += 3 * swing

    def weigh(self, picture: np.ndarray, covered: np.ndarray, whole: bool) -> tuple[np.ndarray, np.ndarray]:
        """The evidence that each pixel is foreground, and its shadow flags.

        Unless `whole`, which a lesson needs, plain background that has not changed is passed over.
        """
        first, width = self._picture is None, covered.shape[1]
        previous, self._picture = picture if self._picture is None else self._picture, picture
        self.light = fit_light(picture, self.mean, covered, self.light)
        if whole or first:
            wanted = spans.all_of(covered.size, width)
        else:
            wanted = spans.stirred(picture.reshape(3, -1), previous.reshape(3, -1), self._evidence, width)
        evidence, flags = np.zeros((2, *covered.shape), np.uint8)
        self._evidence = evidence.ravel()
        kernels.weigh(
            picture.reshape(3, -1),
            previous[0].ravel(),
            width,
            wanted,
            self.mean.reshape(3, -1),
            self.variance.reshape(3, -1),
            self.light,
            np.float32(self._settings.sensitivity**2),
            np.float32(self._settings.fusion),
            evidence.ravel(),
            flags.ravel(),
            self._texture_errors.ravel(),
        )
        kernels.copy_to_rim(evidence)
        kernels.copy_to_rim(flags)
        return evidence, flags

    def learn(self, openness: np.ndarray, seconds: float) -> None:
        """Learn from the last picture, which stands for this many seconds. A young model learns faster."""
        self._age += seconds
        memory = self._settings.learning_seconds
        mean_rate = np.float32(min(seconds / min(memory, self._age + self._head_start + 0.3), 0.5))
        variance_rate = np.float32(min(seconds / min(memory, self._age / 2 + 0.5), 0.25))
        lesson = self._picture, self._texture_errors, self.light, openness, mean_rate, variance_rate
        kernels.learn(*lesson, self.mean, self.variance, self._changes, self._swings, self._stillness)

    def expected(self) -> np.ndarray:
        """The empty scene in the present light."""
        return relit(self.mean, self.light)

    def remove_ghosts(self, mask: np.ndarray) -> None:
        ghosts = find_ghosts(self._picture, self.expected(), mask, self._stillness, SETTLED_EDGE_RATIO)
        if cv2.hasNonZero(ghosts):
            self.absorb(cv2.dilate(ghosts, np.ones((3, 3), np.uint8)))

    def absorb(self, mask: np.ndarray) -> None:
        """Make the last picture the background here."""
        assert self._picture is not None
        rows, columns = np.nonzero(mask)
        where = np.s_[:, rows, columns]
        change = self._picture[where].astype(np.float32) - self.expected()[where]
        self.mean[where] += change / np.maximum(self.light[[0, 2, 2], None], 0.5)
