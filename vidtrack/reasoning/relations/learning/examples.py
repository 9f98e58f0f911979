"""Every step of every pair of neighbours, as the filter sees it, with what the labels allow it to be."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from vidtrack.reasoning.relations.filter import RelationalFilter
from vidtrack.reasoning.relations.learning.labels import Labels
from vidtrack.reasoning.relations.model import CUES, RelationModel
from vidtrack.reasoning.relations.transitions import Transitions
from vidtrack.records import Result
from vidtrack.settings.relations import RelationSettings

Changes = dict[str, dict[str, Any]]  # by phase: new values for its keys
_FEWEST_EXAMPLES = 20
_FEW_PAIRS = 30  # a step with more counts as no more than so many


def examples_of(model: RelationModel, results: Sequence[Result], labels: Labels | None) -> np.ndarray:
    """In order of pair, then time. Without labels, the filter's own verdicts stand in for them."""
    examples = _steps(model, results, labelled=labels is not None)
    examples = examples[np.lexsort((examples["time"], *examples["ids"].T[::-1]))]
    same_pair = (examples["ids"][1:] == examples["ids"][:-1]).all(axis=1)
    examples["seconds"][1:] = np.diff(examples["time"])
    examples["continues"][1:] = same_pair & (np.diff(examples["step"]) == 1)
    examples["weight"] = 1.0
    if labels and len(examples):
        for pair in np.split(examples, np.flatnonzero(~same_pair) + 1):
            _label(pair, labels, model.phase_names)
    # The phases describe a pair on its own. What a crowd changes is left to the weights of the evidence.
    examples["weight"] *= np.minimum(_FEW_PAIRS / np.bincount(examples["step"])[examples["step"]], 1)
    _guess_roles(examples, Transitions(model))
    _discount_indirect(examples, model)
    scores = Transitions(model).scores(own_cues(examples))
    scores[:, 0] = np.inf
    examples["phase"] = np.where(examples["allowed"], scores, -np.inf).argmax(axis=1)
    return examples


def own_cues(examples: np.ndarray) -> np.ndarray:
    return examples["cues"][np.arange(len(examples)), examples["first"]]


def well_shown(model: RelationModel, examples: np.ndarray) -> np.ndarray:
    """For each phase, whether there are examples enough to fit it."""
    return np.bincount(examples["phase"], minlength=len(model.phase_names)) >= _FEWEST_EXAMPLES


def _record(phases: int) -> np.dtype:
    return np.dtype(
        [
            ("ids", np.int64, 2),
            ("step", np.int64),
            ("time", float),
            ("seconds", float),
            ("continues", bool),  # the example before it
            ("places", float, (2, 2)),
            ("variances", float, 2),
            ("kinds", np.int64, 2),
            ("mean", float, (4, 2)),
            ("covariance", float, (4, 4)),
            ("cues", float, (2, len(CUES))),
            ("labelled", bool),
            ("weight", float),
            ("phase", np.int64),  # the likeliest of those allowed; `alone` wherever that is
            ("allowed", bool, phases),
            ("first", np.int64),  # the object with the first role; -1 until known
        ]
    )


def _steps(model: RelationModel, results: Sequence[Result], *, labelled: bool) -> np.ndarray:
    phases = len(model.phase_names)
    settings = RelationSettings(particles=2) if labelled else RelationSettings()
    running = RelationalFilter(model.without_relations() if labelled else model, settings)
    steps = [np.zeros(0, _record(phases))]
    for result in results:
        if not running.observe(result):
            continue
        rows = running.objects.rows(running.pairs.ids)
        step: np.ndarray = np.zeros(len(rows), steps[0].dtype)
        step["ids"], step["step"], step["time"] = running.pairs.ids, len(steps), result.time
        step["places"], step["variances"], step["kinds"] = running.objects.measurements(rows)
        step["mean"], step["covariance"] = running.objects.joint(rows)
        step["cues"] = running.objects.cues(rows)
        step["labelled"], step["first"] = labelled, -1
        if not labelled:
            step["allowed"] = np.eye(phases, dtype=bool)[running.beliefs.sum(axis=2).argmax(axis=1)]
        steps.append(step[np.isfinite(step["variances"]).all(axis=1)])
    return np.concatenate(steps)


def _label(pair: np.ndarray, labels: Labels, names: list[str]) -> None:
    a, b = pair["ids"][0].tolist()
    pair["allowed"] = [name in labels.otherwise for name in names]
    pair["weight"] = labels.completeness
    for span in sorted(labels.spans.get((a, b), ()), key=lambda span: span.start):
        within = (span.start <= pair["time"]) & (pair["time"] < span.end)
        pair["allowed"][within] = [name in span.phases for name in names]
        pair["weight"][within] = 1.0
        pair["first"][within] = -1 if span.first is None else (a, b).index(span.first)


def _guess_roles(examples: np.ndarray, transitions: Transitions) -> None:
    """Where the labels give no roles, each stretch takes those that suit the starting model better."""
    scores = np.where(examples["allowed"][:, None], transitions.scores(examples["cues"]), -np.inf)
    scores[~examples["allowed"][:, 1:].any(axis=1)] = 0
    preference = np.tanh(np.diff(scores[..., 1:].max(axis=2, initial=-1e9), axis=1)[:, 0])
    for start, end in pairwise([*np.flatnonzero(stretch_starts(examples)), len(examples)]):
        if examples["first"][start] < 0:
            examples["first"][start:end] = preference[start:end].sum() > 0


def _discount_indirect(examples: np.ndarray, model: RelationModel) -> None:
    """The far ends of a group need no bond of their own, and would teach that any distance will do."""
    rows = np.flatnonzero(~(examples["allowed"] & ~model.grouped).any(axis=1))
    distances = examples["cues"][rows, 0, CUES.index("distance")].tolist()
    links = list(zip(examples["step"][rows].tolist(), examples["ids"][rows].tolist(), distances, strict=True))
    mates: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
    for step, (a, b), distance in links:
        mates[step, a][b] = mates[step, b][a] = distance
    examples["weight"][rows] *= [
        not any(
            max(far, mates[step, b].get(other, np.inf)) < distance for other, far in mates[step, a].items()
        )
        for step, (a, b), distance in links
    ]


def stretch_starts(examples: np.ndarray) -> np.ndarray:
    """Whether each example begins a pair, follows a gap or has a new label."""
    starts = ~examples["continues"]
    starts[1:] |= (examples["allowed"][1:] != examples["allowed"][:-1]).any(axis=1)
    return starts
