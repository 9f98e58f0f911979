"""What the benchmarks of relations share."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy import stats

from vidtrack.reasoning.floor import FloorPlacer
from vidtrack.reasoning.relations.model import RelationModel
from vidtrack.reasoning.relations.reasoner import RelationReasoner
from vidtrack.records import Relation, Result
from vidtrack.scene import Scene
from vidtrack.settings.relations import RelationSettings

SEEDS = range(10)


def related(model: RelationModel, results: Iterable[Result], seed: int = 0) -> Iterator[Result]:
    return map(RelationReasoner(RelationSettings(), FloorPlacer(Scene()), seed, model).process, results)


def relations_in(
    model: RelationModel, results: Iterable[Result], seed: int = 0
) -> Iterator[tuple[Relation, ...]]:
    return (result.relations for result in related(model, results, seed))


def interval(values: Sequence[float], digits: int = 3) -> str:
    """The mean, and half the width of its 95% confidence interval."""
    half = stats.t.ppf(0.975, len(values) - 1) * stats.sem(values)
    return f"{np.mean(values):.{digits}f}±{half:.{digits}f}"
