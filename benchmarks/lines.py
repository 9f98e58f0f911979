"""Line counts on PETS09-S2L1, from the tracker and from the ground truth."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from benchmarks.measure import DATA, publish
from vidtrack import Pipeline, Result, Scene, Settings, open_video

FOOTAGE = DATA / "tracking" / "pets09-s2l1"
# In pixels, across the three roads that meet in the middle.
LINES = {
    "west": ((250, 150), (250, 570)),
    "centre": ((480, 150), (480, 570)),
    "east": ((560, 200), (760, 330)),
}
SCENE = Scene.model_validate(
    {"units": "pixels", "lines": [{"name": name, "from": a, "to": b} for name, (a, b) in LINES.items()]}
)
Counts = Counter[tuple[str, str]]


def true_counts() -> Counts:
    """Every step of a labelled foot through a line: no margin, and none of the product's code."""
    rows = np.loadtxt(FOOTAGE / "gt.txt", delimiter=",")
    counts: Counts = Counter()
    for person in np.unique(rows[:, 1]):
        boxes = rows[rows[:, 1] == person]
        left, top, width, height = boxes[boxes[:, 0].argsort(), 2:6].T
        for name, (a, b) in LINES.items():
            # As complex numbers turned and scaled so that the line runs from 0 to 1.
            feet = (left + width / 2 + 1j * (top + height) - complex(*a)) / (complex(*b) - complex(*a))
            for before, after in pairwise(feet):
                if (before.imag > 0) != (after.imag > 0):
                    meets = before + (after - before) * before.imag / (before.imag - after.imag)
                    counts[name, "in" if after.imag > 0 else "out"] += bool(0 <= meets.real <= 1)
    return counts


def tracked_counts(causal: bool) -> Counts:
    pipeline = Pipeline(Settings().changed(tracking={"causal": causal}), scene=SCENE)
    with open_video(FOOTAGE / "video.avi") as source:
        return _crossings(pipeline.run(source, keep_pictures=False))


def _crossings(results: Iterable[Result]) -> Counts:
    events = (event for result in results for event in result.events if event.type == "cross")
    return Counter((event.details["line"], event.details["direction"]) for event in events)


def error(counts: Counts, truth: Counts, line: str) -> float:
    """Of both directions, without letting one's excess cancel the other's shortfall."""
    ways = [(line, "in"), (line, "out")]
    return sum(abs(counts[way] - truth[way]) for way in ways) / sum(truth[way] for way in ways)


def main() -> None:
    truth, runs = true_counts(), [tracked_counts(causal=False), tracked_counts(causal=True)]
    rows = []
    for line, ends in LINES.items():
        row = [line, "{} to {}".format(*ends), f"{truth[line, 'in']} / {truth[line, 'out']}"]
        for counts in runs:
            row += [f"{counts[line, 'in']} / {counts[line, 'out']}", f"{error(counts, truth, line):.1%}"]
        rows.append(row)
    publish("lines", ["Line", "Pixels", "Truth, in / out", "`track`", "Error", "Live", "Error"], rows)


if __name__ == "__main__":
    main()
