"""The background model: what each pixel looks like with nothing in front of it."""

import cv2
import numpy as np

from vidtrack.detection import kernels, spans, updating
from vidtrack.detection.ghosts import outline_scores
from vidtrack.detection.light import UNCHANGED, fit_light, relit
from vidtrack.detection.sway import Sway
from vidtrack.settings.detection import DetectionSettings

FIRST_VARIANCE = 25.0
OUTLINE_WEIGHT = 8.0  # the log-odds of a ghost whose outline is in the model alone
EDGE_SLACK, BLUR_SLACK, SHARP = 0.07, 4.0, 0.07  # the share of a background edge's contrast that may flicker
PRIMED_SECONDS = 3.0  # how much support a primed mean starts with
_RIM = np.ones((5, 5), np.uint8)  # a ghost's faint edge lies outside its mask


class Background:
    """A mean and a variance per pixel, and the light in which the last picture showed them.

    A pixel's `support` is the seconds for which its mean has been seen. Its candidate is the value that it
    has now held for `still` seconds. A first frame, a ghost and a turned camera all leave means with little
    support, which a candidate soon outweighs. Its shade is a change that has crept in, as sunlight does.
    """

    def __init__(self, settings: DetectionSettings, scene: np.ndarray, primed: bool) -> None:
        self._settings = settings
        self.mean = scene.astype(np.float32)
        self.variance = np.full(scene.shape, FIRST_VARIANCE, np.float32)
        self.light = UNCHANGED
        self._head_start, self._age = PRIMED_SECONDS * primed, 0.0
        self._picture: np.ndarray | None = None
        self._evidence = np.zeros(scene[0].size, np.uint8)
        self._texture_errors, self._candidate, self._still, self.support = np.zeros(
            (4, *scene.shape[1:]), np.float32
        )
        self.support += self._head_start
        self._shade = np.zeros(scene.shape[1:], np.float32)
        self._sway = Sway(scene.shape[1:])

    def tolerate(self, swing: np.ndarray) -> None:
        """Allow for this much more variance in brightness, and for what that does to the gradients."""
        self.variance[0] += swing
        self.variance[2] += 3 * swing

    def weigh(
        self, picture: np.ndarray, covered: np.ndarray, blur: float, whole: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """The evidence that each pixel is foreground, and its shadow flags.

        Unless `whole`, which an update needs, plain background that has not changed is passed over.
        """
        first, width = self._picture is None, covered.shape[1]
        previous, self._picture = picture if self._picture is None else self._picture, picture
        self.light = fit_light(picture, self.mean, covered, self.light)
        if whole or first:
            wanted = spans.all_of(covered.size, width)
        else:
            wanted = spans.changed(picture.reshape(3, -1), previous.reshape(3, -1), self._evidence, width)
        evidence, flags = np.zeros((2, *covered.shape), np.uint8)
        self._evidence = evidence.ravel()
        kernels.weigh(
            picture.reshape(3, -1),
            previous[0].ravel(),
            width,
            wanted,
            self.mean.reshape(3, -1),
            self.variance.reshape(3, -1),
            self._shade.ravel(),
            self.light,
            np.float32(max(EDGE_SLACK, BLUR_SLACK * (blur - SHARP))),
            np.float32(self._settings.sensitivity**2),
            np.float32(self._settings.fusion),
            evidence.ravel(),
            flags.ravel(),
            self._texture_errors.ravel(),
        )
        kernels.copy_to_rim(evidence)
        kernels.copy_to_rim(flags)
        return evidence, flags

    def update(self, mask: np.ndarray, near: np.ndarray, tracked: np.ndarray, seconds: float) -> None:
        """Learn from the last picture, which stands for this many seconds. A young model learns faster."""
        self._age += seconds
        memory = self._settings.learning_seconds
        change, cells, moving = updating.compare(
            self._picture, self.light, self.mean, self.variance, self._candidate
        )
        sway = self._sway.update(cells, self.mean[0], seconds)
        seen, counts = (
            (change, moving, near, tracked),
            (self._candidate, self._still, self.support, self._shade),
        )
        updating.count_seconds(*map(np.ravel, seen), np.float32(seconds), *map(np.ravel, counts))
        mean_rate = np.float32(min(seconds / min(memory, self._age + self._head_start + 0.3), 0.5))
        variance_rate = np.float32(min(seconds / min(memory, self._age / 2 + 0.5), 0.25))
        updating.learn(
            self._picture,
            change,
            self._texture_errors,
            self.light,
            near,
            tracked,
            sway,
            mean_rate,
            variance_rate,
            self.mean,
            self.variance,
            self._candidate,
        )
        self._replace_ghosts(mask, moving, tracked)

    def _replace_ghosts(self, mask: np.ndarray, moving: np.ndarray, tracked: np.ndarray) -> None:
        """Let the candidate replace the mean where it has the better claim."""
        assert self._picture is not None
        still = updating.still_part(mask, self._still)
        if not cv2.hasNonZero(still):
            return
        expected, patience = self.expected(), np.float32(2 * self._settings.learning_seconds)
        labels, scores = outline_scores(self._picture, expected, mask, still)
        odds = np.exp(OUTLINE_WEIGHT * scores)
        ghosts = updating.outweighed(labels, odds, self._still, self.support, tracked, patience)
        if cv2.hasNonZero(ghosts):
            where = np.flatnonzero(cv2.dilate(ghosts, _RIM) & (moving - 1) > 0)
            change = self._picture.reshape(3, -1)[:, where] - expected.reshape(3, -1)[:, where].astype(
                np.float32
            )
            self.mean.reshape(3, -1)[:, where] += change / np.maximum(self.light[[0, 2, 2], None], 0.5)
            self.support.ravel()[where] = self._still.ravel()[where]
            self._candidate.ravel()[where] = self._shade.ravel()[where] = 0

    def paint_out(self, shape: np.ndarray) -> None:
        """Replace an object that the mean holds by a guess at what lies behind it."""
        hidden = cv2.dilate(shape, _RIM)
        surroundings = cv2.subtract(cv2.dilate(hidden, _RIM), hidden)
        for plane in self.mean:
            plane[hidden > 0] = cv2.mean(plane, surroundings)[0]
        self.variance[:, hidden > 0], self.support[hidden > 0] = FIRST_VARIANCE, PRIMED_SECONDS

    def expected(self) -> np.ndarray:
        """The empty scene in the present light."""
        return relit(self.mean, self.light)

    def luma(self) -> np.ndarray:
        """The empty scene's brightness in the present light."""
        return relit(self.mean[:1], self.light)[0]
