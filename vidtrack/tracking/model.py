"""The tracker's fitted numbers, from `models/tracker.toml`, where each stands with its meaning."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from vidtrack.compiled import brief_kernel, helper
from vidtrack.shipped import shipped_model
from vidtrack.tracking.edges import Edges, store

Tuning = Any  # a NumPy record with the keys of the `[tuning]` table, which kernels can read
Tunings = np.ndarray  # of one such record: a kernel takes ten times as long to receive it bare


class Hypotheses(NamedTuple):
    """Questions of one kind, a row each."""

    subjects: np.ndarray  # two indices: what the question is about
    boxes: np.ndarray  # the two boxes that it concerns
    cues: np.ndarray


@helper
def blank_hypotheses(count: int, cues: int) -> Hypotheses:
    return Hypotheses(np.empty((count, 2), np.int64), np.empty((count, 2, 4)), np.empty((count, cues)))


@helper
def pose(
    hypotheses: Hypotheses, row: int, subjects: tuple[int, int], a: Edges, b: Edges, cues: tuple[float, ...]
) -> None:
    hypotheses.subjects[row, 0], hypotheses.subjects[row, 1] = subjects
    store(hypotheses.boxes[row, 0], a)
    store(hypotheses.boxes[row, 1], b)
    store(hypotheses.cues[row], cues)


@helper
def first_of(hypotheses: Hypotheses, count: int) -> Hypotheses:
    return Hypotheses(hypotheses.subjects[:count], hypotheses.boxes[:count], hypotheses.cues[:count])


class Scorer:
    """A constant plus one piecewise-linear curve for each cue, level beyond its ends."""

    def __init__(self, table: Mapping[str, Any], names: Iterable[str]) -> None:
        """`names` are the cues in the order of their columns. One that the table lacks adds nothing."""
        self._prior = float(table["prior"])
        curves = [table["cues"].get(name, {"at": [0], "adds": [0]}) for name in names]
        knots = 1 + max(len(curve["at"]) for curve in curves)
        self._curves = np.empty((len(curves), 2, knots))
        for row, curve in zip(self._curves, curves, strict=True):
            row[0] = [*curve["at"], *(curve["at"][-1] + np.arange(1, knots - len(curve["at"]) + 1))]
            row[1] = np.interp(row[0], curve["at"], curve["adds"])

    def __call__(self, hypotheses: Hypotheses) -> np.ndarray:
        """The log-odds of each."""
        return _add_up(hypotheses.cues, self._curves, self._prior)

    def term(self, hypotheses: Hypotheses, cue: int) -> np.ndarray:
        """What one cue adds to each."""
        return np.interp(hypotheses.cues[:, cue], *self._curves[cue])


@brief_kernel
def _add_up(cues: np.ndarray, curves: np.ndarray, prior: float) -> np.ndarray:
    log_odds = np.full(len(cues), prior)
    for row in range(len(cues)):
        for cue in range(len(curves)):
            value, knot = cues[row, cue], 1
            while knot < curves.shape[2] - 1 and value > curves[cue, 0, knot]:
                knot += 1
            low, high = curves[cue, 0, knot - 1], curves[cue, 0, knot]
            share = min(max((value - low) / (high - low), 0.0), 1.0)
            log_odds[row] += (1 - share) * curves[cue, 1, knot - 1] + share * curves[cue, 1, knot]
    return log_odds


class Scorers(NamedTuple):
    existence: Scorer
    matching: Scorer
    edges: Scorer
    joining: Scorer
    parting: Scorer


@dataclass(frozen=True)
class Model:
    tunings: Tunings
    foreground: Scorers
    boxes: Scorers

    @cached_property
    def tuning(self) -> dict[str, float]:
        return {name: float(self.tunings[name][0]) for name in self.tunings.dtype.names or ()}

    @classmethod
    def of(cls, tables: Mapping[str, Any]) -> Self:
        tunings = np.array([tuple(tables["tuning"].values())], _record_of(*tables["tuning"]))
        foreground, boxes = (
            {name: Scorer(table, tables["foreground"][name]["cues"]) for name, table in tables[kind].items()}
            for kind in ("foreground", "boxes")
        )
        return cls(tunings, Scorers(**foreground), Scorers(**foreground | boxes))


@cache
def _record_of(*names: str) -> np.dtype:
    return np.dtype([(name, float) for name in names])


@cache
def shipped() -> Model:
    return Model.of(tomllib.loads(shipped_model("tracker.toml").read_text("utf-8")))
