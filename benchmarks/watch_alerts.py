"""How often a rule for people alerts, on footage without people and on footage full of nuisances."""

from collections import defaultdict
from pathlib import Path

import numpy as np

import vidtrack
from benchmarks.measure import DATA, publish
from vidtrack.monitor.alerts.matching import OncePerVisit
from vidtrack.monitor.cameras.idling import Idling
from vidtrack.monitor.cameras.visits import VisitLog
from vidtrack.monitor.config import AlertRule, VisitConfig

ROADS = [
    "clips/motorway.avi",
    "clips/junction.mp4",
    "clips/car-park.mp4",
    "tracking/sbi-highway2/video.mp4",
    "masks/highway/video.mp4",
]
RULE = AlertRule(mqtt=True, kinds=("person",))


def live_results(path: Path):
    pipeline = vidtrack.Pipeline()
    with vidtrack.open_video(path) as video:
        yield from map(Idling(pipeline.process), video)


def alerts_in(results, people: np.ndarray) -> tuple[int, int]:
    """How many alerts are about people, and how many are not. `people` has MOTChallenge rows.

    A track is a person if, in most of its frames up to the alert, its centre lies in a person's box.
    """
    reports, on_person, verdicts = [], defaultdict(list), []
    log, memory = VisitLog(VisitConfig(), lambda _: None, reports.append), OncePerVisit(RULE)

    def judge() -> None:
        while reports:
            if matches := memory.news(reports.pop(0), in_force=True):
                verdicts.append(any(np.mean(on_person[match.object.track]) > 0.5 for match in matches))

    for result in results:
        boxes = people[people[:, 0] == result.number, 2:6]
        for track in result.tracks:
            inside = np.add(track.box[:2], np.divide(track.box[2:], 2)) - boxes[:, :2]
            on_person[track.id].append(((inside >= 0) & (inside <= boxes[:, 2:])).all(axis=1).any())
        log.add(result, log.active_tracks(result), result.time)
        judge()
    log.finish()
    judge()
    return sum(verdicts), len(verdicts) - sum(verdicts)


def people_in(path: Path) -> np.ndarray:
    if path.parent.name != "nuisances" or path.stem == "fast_cars":
        return np.empty((0, 6))
    return np.loadtxt(path.parent / "truth" / f"{path.stem}.txt", delimiter=",")


def main() -> None:
    groups = {
        "Roads": [DATA / name for name in ROADS],
        "Trees in wind": [DATA / "clips/empty-trees.mp4"],
        "Simulated nuisances": sorted((DATA / "nuisances").glob("*.mp4")),
    }
    rows = []
    for title, paths in groups.items():
        counts = {path: alerts_in(live_results(path), people_in(path)) for path in paths}
        print(*(f"{path.relative_to(DATA)}: {found}" for path, found in counts.items()), sep="\n")
        with_people = [path for path in paths if len(people_in(path))]
        alerted = f"{sum(counts[path][0] > 0 for path in with_people)} of {len(with_people)}"
        rows.append(
            [title, len(paths), alerted if with_people else "-", sum(false for _, false in counts.values())]
        )
    publish("watch-alerts", ["Footage", "Videos", "Videos with people that alerted", "False alerts"], rows)


if __name__ == "__main__":
    main()
