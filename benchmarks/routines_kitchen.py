"""Routines, steps and identities in the simulated kitchen: `python -m benchmarks.routines_kitchen`."""

from benchmarks import kitchen
from benchmarks.kitchen_trials import recognition, swaps
from benchmarks.measure import publish
from vidtrack.reasoning.routines.hierarchy import Hierarchy

SEEDS = range(1, 101)  # training uses 0; the defaults were chosen on seeds from 1000


def main() -> None:
    hierarchy, rows = Hierarchy(kitchen.trained_model(kitchen.FULL_NOISE)), []
    for name, pairs in ("Random", kitchen.RANDOM_PAIRS), ("The paper's", kitchen.PAPERS_PAIRS):
        routine, step, error = recognition(hierarchy, SEEDS, pairs, kitchen.FULL_NOISE)
        rows.append([name, f"{routine:.1%}", f"{step:.1%}", f"{error:.3f}"])
        print(rows[-1], flush=True)
    publish("routines-kitchen", ["Pairs", "Right routine", "Right step", "Error, cells"], rows)

    hierarchy = Hierarchy(kitchen.trained_model())
    places = {"As routines do": True, "As none does": False}
    rows = [[place, *swaps(hierarchy, SEEDS, at_stove=stove)] for place, stove in places.items()]
    publish("routines-swaps", ["Turning back", "vidtrack", "Kalman JPDAF"], rows)


if __name__ == "__main__":
    main()
