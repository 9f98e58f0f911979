"""Scores of groups, interactions and destinations, against a scene folder with a tracks.csv."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from csv import DictReader
from itertools import combinations, product
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import cv2
import numpy as np

from vidtrack import load_scene
from vidtrack.evaluation.counts import Counts

_ROUNDING = 1e-3  # of the times in result files
_IN_A_GROUP = ("together", "meet")
_BEHAVE_LABELS = {
    "together": ("WalkTogether", "RunTogether"),
    "meet": ("InGroup",),
    "approach": ("Approach",),
    "part": ("Split",),
    "follow": ("Following", "Chase"),
}


class Span(NamedTuple):
    start: float
    end: float
    relation: str


class Journey(NamedTuple):
    id: int
    destination: str
    beginning: np.ndarray  # time, x and y over its first third, after which the guess is due


Pair = frozenset[int]
Spans = Mapping[Pair, list[Span]]
Guesses = Mapping[int, str]  # id: destination


def paths_in(scene: Path) -> dict[int, np.ndarray]:
    """Each id's rows of time, x and y."""
    rows = defaultdict(list)
    for row in _rows(scene / "tracks.csv"):
        rows[int(row["id"])].append([float(row[name]) for name in ("time", "x", "y")])
    return {identity: np.array(sorted(rows[identity])) for identity in sorted(rows)}


def groups_in(scene: Path) -> list[list[int]]:
    return [sorted(set(map(int, line.split()))) for line in (scene / "groups.txt").read_text().splitlines()]


def read_spans(relations: Path) -> Spans:
    spans = defaultdict(list)
    for row in _rows(relations):
        pair = frozenset(int(row[side]) for side in ("id_a", "id_b"))
        spans[pair].append(Span(float(row["start"]), float(row["end"]), row["relation"]))
    return spans


def score_groups(scene: Path, spans: Spans) -> dict[str, float | None]:
    """Pairwise F1. A pair is found if it is together or meeting for over half the time that both are seen."""
    paths = paths_in(scene)

    def mostly_grouped(pair: Pair) -> bool:
        times = _shared_times(paths, pair)
        grouped = [
            any(span.relation in _IN_A_GROUP for span in _holding(spans[pair], time)) for time in times
        ]
        return 2 * sum(grouped) > len(times)

    listed = {frozenset(pair) for group in groups_in(scene) for pair in combinations(group, 2)}
    true = {pair for pair in listed if _shared_times(paths, pair)}
    found = set(filter(mostly_grouped, spans))
    return Counts(len(found & true), len(found - true), len(true - found)).scores()


def score_interactions(scenes: Mapping[Path, Spans]) -> dict[str, float]:
    """F1 of each relation, and their mean, over every labelled pair at every instant of all the scenes."""
    answers = [answer for scene, spans in scenes.items() for answer in _answers(scene, spans)]
    true, found = (Counter(side) for side in zip(*answers, strict=True))
    right = Counter(label for label, answer in answers if label == answer)
    counts = {name: Counts(right[name], found[name] - right[name], true[name] - right[name]) for name in true}
    scores = {name: counts[name].scores()["F1"] for name in sorted(counts)}
    return {"macro_F1": round(mean(scores.values()), 3), **scores}


def journeys_in(scene: Path) -> list[Journey]:
    """The tracks that begin in one zone of scene.toml and end in another."""
    polygons = {zone.name: np.float32(zone.polygon) for zone in load_scene(scene / "scene.toml").zones}

    def zone_at(x: float, y: float) -> str | None:
        return next(
            (n for n, edge in polygons.items() if cv2.pointPolygonTest(edge, (x, y), False) >= 0), None
        )

    journeys = []
    for identity, path in paths_in(scene).items():
        origin, destination = zone_at(*path[0, 1:]), zone_at(*path[-1, 1:])
        if origin and destination and origin != destination:
            journeys.append(Journey(identity, destination, path[: len(path) // 3 + 1]))
    return journeys


def read_guesses(scene: Path, routines: Path) -> Guesses:
    """Where the latest step of each journey leads when its guess is due."""
    due = {journey.id: journey.beginning[-1, 0] + _ROUNDING for journey in journeys_in(scene)}
    steps = sorted((float(row["time"]), int(row["id"]), row["step"]) for row in _rows(routines))
    return {one: step.rpartition("_to_")[2] for time, one, step in steps if time <= due.get(one, -np.inf)}


def score_destinations(scene: Path, guesses: Guesses) -> dict[str, float]:
    right = [guesses.get(journey.id) == journey.destination for journey in journeys_in(scene)]
    return {"accuracy": round(sum(right) / len(right), 3), "journeys": len(right)}


def _answers(scene: Path, spans: Spans) -> Iterator[tuple[str, str | None]]:
    """The true relation and the found one, which is the latest to have started."""
    paths = paths_in(scene)
    relation_of = {label: relation for relation, labels in _BEHAVE_LABELS.items() for label in labels}
    for row in _rows(scene / "labels.csv"):
        if row["label"] not in relation_of:
            continue
        side_a, side_b = ([int(one) for one in row[side].split()] for side in ("side_a", "side_b"))
        for pair in map(frozenset, product(side_a, side_b) if side_b else combinations(side_a, 2)):
            for time in _shared_times(paths, pair):
                if float(row["start"]) <= time < float(row["end"]):
                    latest = max(_holding(spans.get(pair, []), time), default=None)
                    yield relation_of[row["label"]], latest and latest.relation


def _shared_times(paths: Mapping[int, np.ndarray], pair: Pair) -> set[float]:
    return set.intersection(*(set(paths[one][:, 0].tolist()) if one in paths else set() for one in pair))


def _holding(spans: list[Span], time: float) -> list[Span]:
    return [span for span in spans if span.start - _ROUNDING <= time <= span.end + _ROUNDING]


def _rows(path: Path) -> Iterator[dict[str, str]]:
    return DictReader(path.read_text("utf-8-sig").splitlines())
