"""Observations without identities: the paper's blind spot, simulated, and real tracks stripped of their ids.

python -m benchmarks.relations.identities
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.measure import publish
from benchmarks.relations.figures import SEEDS, interval
from benchmarks.relations.pedestrians import GROUPS, recording
from benchmarks.relations.walkers import blind_spot, keeps_identities, unlabelled
from vidtrack.reasoning.relations.model import RelationModel, load_model
from vidtrack.records import Result

RUNS = 10  # for each seed


def identity_score(model: RelationModel, results: Sequence[Result]) -> float:
    """The share of observations that are right under the best one-to-one naming of the ids found."""
    pairs = np.array([pair for found in unlabelled(model, results, 0) for pair in found.items()])
    true, found = (np.unique(column, return_inverse=True)[1] for column in pairs.T)
    counts = np.zeros((true.max() + 1, found.max() + 1))
    np.add.at(counts, (true, found), 1)
    return counts[linear_sum_assignment(counts, maximize=True)].sum() / len(pairs)


def main() -> None:
    model, rows = load_model("pedestrians"), []
    for error in (0.05, 0.15, 0.4):
        right = [
            [
                100
                * np.mean(
                    [
                        keeps_identities(chosen, blind_spot(RUNS * seed + run, error), seed)
                        for run in range(RUNS)
                    ]
                )
                for seed in SEEDS
            ]
            for chosen in (model, model.without_relations())
        ]
        rows.append([error, *(interval(shares, 1) for shares in right)])
    publish("relations-blind-spot", ["Sensor error, m", "Right with relations, %", "Without, %"], rows)
    found = [f"{identity_score(model, recording(scene).results):.3f}" for scene in GROUPS]
    publish("relations-unlabelled", ["", *(scene.name for scene in GROUPS)], [["IDF1", *found]])


if __name__ == "__main__":
    main()
