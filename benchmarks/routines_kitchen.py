"""Routines, steps and identities in the simulated kitchen: `python -m benchmarks.routines_kitchen`."""

from benchmarks import kitchen
from benchmarks.kitchen_trials import recognition, swaps
from benchmarks.measure import publish
from vidtrack.reasoning.routines.hierarchy import Hierarchy

SEEDS = range(1, 101)  # training uses 0; the defaults were chosen on seeds from 1000


def main() -> None:
    rows = []
    for name, pairs, noise in (
        ("**At random**", kitchen.RANDOM_PAIRS, kitchen.FULL_NOISE),
        ("The paper's twelve", kitchen.PAPERS_PAIRS, kitchen.FULL_NOISE),
        ("The paper's twelve", kitchen.PAPERS_PAIRS, kitchen.NOISE),
    ):
        routine, step, error = recognition(Hierarchy(kitchen.trained_model(noise)), SEEDS, pairs, noise)
        rows.append([name, f"{noise / kitchen.CELL:.1f}", f"{routine:.1%}", f"{step:.1%}", f"{error:.3f}"])
        print(rows[-1], flush=True)
    header = ["Pairs of routines", "Noise (cells)", "Right routine", "Right step", "Position error (cells)"]
    publish("routines-kitchen", header, rows)

    hierarchy = Hierarchy(kitchen.trained_model())
    places = {"At the stove, as their routines do": True, "In the open, as no routine does": False}
    rows = [[place, len(SEEDS), *swaps(hierarchy, SEEDS, at_stove=stove)] for place, stove in places.items()]
    publish("routines-swaps", ["They turn back", "Meetings", "HHMM-JPDAF", "Kalman JPDAF"], rows)


if __name__ == "__main__":
    main()
