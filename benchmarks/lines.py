"""Line counts on PETS09-S2L1, from the tracker and from the ground truth."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from benchmarks.measure import DATA, publish
from vidtrack import Pipeline, Result, Scene, Settings, open_video
from vidtrack.reasoning.zones.reasoner import ZoneReasoner
from vidtrack.settings.zones import ZoneSettings
from vidtrack.tables.tracks import read_tracks

FOOTAGE = DATA / "tracking" / "pets09-s2l1"
# In pixels, across the walkways.
LINES = {
    "west": ((250, 150), (250, 570)),
    "centre": ((480, 150), (480, 570)),
    "east": ((620, 150), (620, 570)),
}
AWKWARD = {"short": ((560, 200), (760, 330))}  # both ends are in people's way, one at the picture's edge
# Three lines hold few crossings, so that one miss moves the figure far. These were not chosen by eye.
GRID = {f"x={x}": ((x, 0), (x, 576)) for x in range(100, 701, 50)}
GRID |= {f"y={y}": ((0, y), (768, y)) for y in range(225, 451, 25)}
Counts = Counter[tuple[str, str]]


def labelled() -> list[Result]:
    return list(read_tracks(FOOTAGE / "gt.txt", fps=10))


def tracked(causal: bool) -> list[Result]:
    pipeline = Pipeline(Settings().changed(tracking={"causal": causal}))
    with open_video(FOOTAGE / "video.avi") as source:
        return [replace(result, mask=None) for result in pipeline.run(source, keep_pictures=False)]


def count(results: Iterable[Result], lines: Mapping[str, tuple], **settings: float) -> Counts:
    tables = [{"name": name, "from": start, "to": end} for name, (start, end) in lines.items()]
    reasoner = ZoneReasoner(ZoneSettings(**settings), Scene(units="pixels", lines=tables))
    events = (event for result in results for event in reasoner.process(result).events)
    return Counter((e.details["line"], e.details["direction"]) for e in events if e.type == "cross")


def error(counts: Counts, truth: Counts, lines: Iterable[str]) -> float:
    """Without letting an excess in one direction or on one line cancel a shortfall in another."""
    ways = [(line, direction) for line in lines for direction in ("in", "out")]
    return sum(abs(counts[way] - truth[way]) for way in ways) / sum(truth[way] for way in ways)


def _in_and_out(counts: Counts, lines: list[str]) -> str:
    return " / ".join(str(sum(counts[line, direction] for line in lines)) for direction in ("in", "out"))


def main() -> None:
    every, labels = LINES | AWKWARD | GRID, labelled()
    touches, truth = count(labels, every, margin=0), count(labels, every)
    runs = [count(tracked(causal), every) for causal in (False, True)]
    groups = {f"{start} to {end}": [name] for name, (start, end) in (LINES | AWKWARD).items()}
    rows = []
    for title, lines in (groups | {f"a grid of {len(GRID)} lines": list(GRID)}).items():
        row = [title, _in_and_out(touches, lines), _in_and_out(truth, lines)]
        for counts in runs:
            row += [_in_and_out(counts, lines), f"{error(counts, truth, lines):.1%}"]
        rows.append(row)
    publish(
        "lines", ["Line, in pixels", "Truth with wobble", "Truth", "`track`", "Error", "Live", "Error"], rows
    )


if __name__ == "__main__":
    main()
