"""Line counts from the tracker and from the ground truth."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from benchmarks.footage import results_of, video_of
from benchmarks.measure import DATA, publish
from vidtrack import Result, Scene, open_video
from vidtrack.reasoning.zones.reasoner import ZoneReasoner
from vidtrack.settings.zones import ZoneSettings
from vidtrack.tables.tracks import read_tracks

PETS, OTHERS = "pets09-s2l1", ("sbi-highway2", "doorway-2", "doorway-4", "doorway-6")
# In pixels, across the walkways.
LINES = {
    "west": ((250, 150), (250, 570)),
    "centre": ((480, 150), (480, 570)),
    "east": ((620, 150), (620, 570)),
}
# Three lines hold few crossings, so that one miss moves the figure far. These were not chosen by eye.
GRID = {f"x={x}": ((x, 0), (x, 576)) for x in range(100, 701, 50)}
GRID |= {f"y={y}": ((0, y), (768, y)) for y in range(225, 451, 25)}
Counts = Counter[tuple[str, str]]


def labelled(scene: str = PETS) -> list[Result]:
    with open_video(video_of(scene)) as source:
        return list(read_tracks(DATA / "tracking" / scene / "gt.txt", fps=source.rate))


def tracked(causal: bool, scene: str = PETS) -> list[Result]:
    return [replace(result, mask=None) for result in results_of(scene, causal=causal)]


def count(results: Iterable[Result], lines: Mapping[str, tuple], **settings: float) -> Counts:
    tables = [{"name": name, "from": start, "to": end} for name, (start, end) in lines.items()]
    reasoner = ZoneReasoner(ZoneSettings(**settings), Scene(units="pixels", lines=tables))
    events = (event for result in results for event in reasoner.process(result).events)
    return Counter((e.details["line"], e.details["direction"]) for e in events if e.type == "cross")


def error(counts: Counts, truth: Counts, lines: Iterable[str]) -> float:
    """Without letting an excess in one direction or on one line cancel a shortfall in another."""
    ways = [(line, direction) for line in lines for direction in ("in", "out")]
    return sum(abs(counts[way] - truth[way]) for way in ways) / sum(truth[way] for way in ways)


def _row(title: str, scene: str, lines: Mapping[str, tuple] | None = None) -> list[object]:
    """Without `lines`, one runs across the middle of the picture."""
    runs = [tracked(causal, scene) for causal in (True, False)]
    width, height = runs[0][0].size
    lines = lines or {"middle": ((0, height / 2), (width, height / 2))}
    truth = count(labelled(scene), lines)
    return [title, truth.total(), *(f"{error(count(run, lines), truth, lines):.0%}" for run in runs)]


def main() -> None:
    rows = [_row(f"{PETS}, {len(lines)} lines", PETS, lines) for lines in (LINES, GRID)]
    rows += [_row(scene, scene) for scene in OTHERS]
    publish("lines", ["Scene", "Crossings", "Error, live", "Error, file"], rows)


if __name__ == "__main__":
    main()
