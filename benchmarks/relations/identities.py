"""Observations without identities: the paper's blind spot, simulated, and real tracks stripped of their ids.

python -m benchmarks.relations.identities
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.measure import DATA, publish
from benchmarks.relations.pedestrians import recording
from benchmarks.relations.walkers import blind_spot, keeps_identities, unlabelled
from vidtrack.reasoning.relations.model import RelationModel, load_model
from vidtrack.records import Result

RUNS = 50
SCENES = ("eth", "hotel", "zara01")


def identity_score(model: RelationModel, results: Sequence[Result]) -> float:
    """The share of observations that are right under the best one-to-one naming of the ids found."""
    pairs = np.array([pair for found in unlabelled(model, results, 0) for pair in found.items()])
    true, found = (np.unique(column, return_inverse=True)[1] for column in pairs.T)
    counts = np.zeros((true.max() + 1, found.max() + 1))
    np.add.at(counts, (true, found), 1)
    return counts[linear_sum_assignment(counts, maximize=True)].sum() / len(pairs)


def main() -> None:
    model = load_model("pedestrians")
    right = {
        f"{error} m": sum(keeps_identities(model, blind_spot(seed, error), seed) for seed in range(RUNS))
        for error in (0.15, 0.4)
    }
    publish("relations-blind-spot", ["Sensor error", *right], [[f"Right, of {RUNS} runs", *right.values()]])
    found = {name: identity_score(model, recording(DATA / "groups" / name).results) for name in SCENES}
    publish("relations-unlabelled", ["", *found], [["IDF1", *(f"{score:.3f}" for score in found.values())]])


if __name__ == "__main__":
    main()
