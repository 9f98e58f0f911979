"""Each object on its own: its motion without relations, and how noisy its observations are."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from vidtrack.reasoning.relations.model import CUES, RelationModel
from vidtrack.reasoning.relations.motion import Measurements, advance, dynamics_of
from vidtrack.reasoning.relations.transitions import cues_of
from vidtrack.records import Point

_NOISE_MEMORY = 15  # observations
_COURSE_STEPS = 12
_SPACING_MEMORY = 1000  # steps of one pair, in which the scale can change by a factor of e
_LENGTHS = [CUES.index(cue) for cue in ("distance", "across", "along", "miss")]

_RECORD = np.dtype(
    [
        ("id", np.int64),
        ("kind", np.int64),
        ("hits", np.int64),  # how many observations it has had
        ("seen_at", float, 2),  # the times of the last observation and the one before
        ("seen_in", float, (2, 2)),  # and their places
        ("jitter", float),  # the mean error of an observation
        ("alone", float, (2, 2)),  # place and velocity, had it no relations
        ("alone_covariance", float, (2, 2)),
        ("state", float, (2, 2)),  # the same, helped by its relations while it is unseen
        ("covariance", float, (2, 2)),
        ("course", float, 2),  # the mean velocity of late
        ("place", float, 2),  # what this step saw
        ("variance", float),  # infinite if it saw nothing
    ]
)


class Observation(NamedTuple):
    time: float
    place: Point
    kind: str | None = None
    error: float = 0.0  # metres, as far as the sensor knows it


class Objects:
    """A table with a row for each object, in order of id."""

    def __init__(self, model: RelationModel) -> None:
        self._model = model
        self._dynamics = dynamics_of(model)
        self._usual_jitter = model.noise
        self._scale = 1.0  # this scene's spacing, over the model's
        self.table = np.zeros(0, _RECORD)

    def rows(self, ids: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.table["id"], ids)

    def forget(self, ids: Collection[int], now: float) -> None:
        """Drop these, and all that have been absent for too long."""
        kept = now - self.table["seen_at"][:, 0] <= self._model.absence
        self.table = self.table[kept & ~np.isin(self.table["id"], list(ids)) if ids else kept]

    def step(self, now: float, seconds: float, observations: Mapping[int, Observation]) -> None:
        table = self.table
        known = table["id"].tolist()
        rows = [row for row, identity in enumerate(known) if identity in observations]
        times = np.array([observations[known[row]].time for row in rows])
        places = np.array([observations[known[row]].place for row in rows]).reshape(-1, 2)
        self._measure_jitter(np.array(rows, int), times, places)
        table["variance"] = np.inf
        errors = [max(observations[known[row]].error, self._model.noise) for row in rows]
        table["variance"][rows] = np.maximum(table["jitter"][rows], errors) ** 2
        # An observation made since the last step is carried forward to this one.
        table["place"][rows] = places + table["alone"][rows, 1] * (now - times)[:, None]
        means, covariances = self._advanced(np.arange(len(table)), seconds, "alone", seeing=True)
        table["state"] = table["alone"] = means
        table["covariance"] = table["alone_covariance"] = covariances
        memory = np.maximum(
            seconds / (_COURSE_STEPS * self._model.step), 1 / np.maximum(table["hits"] - 1, 1)
        )
        seen = np.isfinite(table["variance"])
        table["course"] += (np.minimum(memory, 1) * seen)[:, None] * (means[:, 1] - table["course"])
        if new := observations.keys() - set(known):
            table = np.concatenate([table, *(self._newcomer(one, observations[one]) for one in new)])
            self.table = table[np.argsort(table["id"])]

    def measurements(self, rows: np.ndarray) -> Measurements:
        return Measurements(self.table["place"][rows], self.table["variance"][rows], self.table["kind"][rows])

    def cues(self, rows: np.ndarray) -> np.ndarray:
        cues = cues_of(self.table["state"][rows], self.table["course"][rows], self._model.pace)
        cues[..., _LENGTHS] /= self._scale
        return cues

    def measure_spacing(self, cues: np.ndarray, seconds: float) -> None:
        """Follow the median distance of those who walk side by side: places, and floor scales, differ."""
        model = self._model
        if model.spacing is None:
            return
        distance, straying, slower = (
            cues[:, 0, CUES.index(cue)] for cue in ("distance", "straying", "slower")
        )
        side_by_side = (
            (distance < 1.5 * model.spacing) & (straying < 0.25 * model.pace) & (slower > 0.4 * model.pace)
        )
        votes = np.sign(distance[side_by_side] - model.spacing).sum()
        change = np.clip(votes * seconds / model.step, -10, 10) / _SPACING_MEMORY
        self._scale = float(np.clip(self._scale * np.exp(change), 0.7, 1.3))

    def forecast(self, rows: np.ndarray, seconds: float) -> tuple[np.ndarray, np.ndarray]:
        """Where these objects will be observed, and the variance of that."""
        known = self.table[rows]
        means, covariances = self._advanced(rows, seconds, "state", seeing=False)
        return means[:, 0], covariances[:, 0, 0] + np.maximum(known["jitter"], self._model.noise) ** 2

    def joint(self, rows: np.ndarray, prefix: str = "state") -> tuple[np.ndarray, np.ndarray]:
        """The means and covariances of (pair, 2) rows, taken to be independent."""
        single = self.table["covariance" if prefix == "state" else "alone_covariance"]
        covariances = np.zeros((len(rows), 4, 4))
        covariances[:, :2, :2], covariances[:, 2:, 2:] = single[rows[:, 0]], single[rows[:, 1]]
        return self.table[prefix][rows].reshape(-1, 4, 2), covariances

    def _advanced(
        self, rows: np.ndarray, seconds: float, prefix: str, *, seeing: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """An object alone is the pair of itself with itself, in no relation."""
        twice = np.stack([rows, rows], axis=1)
        means, covariances = (part[:, None].copy() for part in self.joint(twice, prefix))
        alone = np.zeros((len(rows), 1), np.int64)
        spans = np.full(len(rows), seconds)
        seen = self.measurements(twice)
        if not seeing:
            seen.variances[:] = np.inf
        advance(means, covariances, np.arange(len(rows)), alone, alone, seen, spans, self._dynamics)
        return means[:, 0, :2], covariances[:, 0, :2, :2]

    def _measure_jitter(self, rows: np.ndarray, times: np.ndarray, places: np.ndarray) -> None:
        """From how far the middle one of three observations lies off the line between the others."""
        table, model = self.table, self._model
        (middle, oldest), before = table["seen_at"][rows].T, table["seen_in"][rows]
        usable = (table["hits"][rows] >= 2) & (times - oldest <= 6 * model.step)
        if usable.any():
            share = ((middle - oldest) / (times - oldest))[:, None]
            off = before[:, 0] - (1 - share) * before[:, 1] - share * places
            # The mean length of a two-dimensional normal error is 1.25 standard deviations.
            errors = (np.hypot(*off.T) / (1.25 * np.hypot(1, np.hypot(share, 1 - share))[:, 0]))[usable]
            jitter = table["jitter"][rows[usable]]
            errors = np.minimum(errors, 4 * np.maximum(jitter, model.noise))
            memory = np.minimum(table["hits"][rows[usable]] + 2, _NOISE_MEMORY)
            table["jitter"][rows[usable]] += (errors - jitter) / memory
            self._usual_jitter += (errors.mean() - self._usual_jitter) / _NOISE_MEMORY
        table["seen_at"][rows] = np.stack([times, middle], axis=1)
        table["seen_in"][rows] = np.stack([places, before[:, 0]], axis=1)
        table["hits"][rows] += 1

    def _newcomer(self, identity: int, observation: Observation) -> np.ndarray:
        row = np.zeros(1, _RECORD)
        row["id"], row["kind"], row["hits"] = identity, self._model.kind_index(observation.kind), 1
        row["seen_at"], row["seen_in"] = observation.time, observation.place
        row["jitter"], row["place"] = self._usual_jitter, observation.place
        row["variance"] = variance = max(self._usual_jitter, self._model.noise, observation.error) ** 2
        row["state"] = row["alone"] = [observation.place, (0.0, 0.0)]
        row["covariance"] = row["alone_covariance"] = np.diag([variance, (1.5 * self._model.pace) ** 2])
        return row
