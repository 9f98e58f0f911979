"""Simulated pedestrians, and hiding people in tracks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

import numpy as np

from vidtrack.reasoning.relations.filter import RelationalFilter
from vidtrack.reasoning.relations.model import RelationModel
from vidtrack.reasoning.relations.unlabelled import Labeller
from vidtrack.records import Result, Track
from vidtrack.settings.relations import RelationSettings

HIDDEN_SECONDS = 3.0
_SEEN_FIRST = 2.0  # seconds for which the member and a companion are both in view before it is hidden


def results_of(
    times: np.ndarray, paths: Mapping[int, np.ndarray], kinds: Mapping[int, str] | None = None
) -> list[Result]:
    """Paths are complex, x + iy, with NaN where unseen."""
    return [
        Result(
            number=step + 1,
            time=time,
            tracks=tuple(
                Track(id=one, position=(path[step].real, path[step].imag), kind=(kinds or {}).get(one))
                for one, path in paths.items()
                if np.isfinite(path[step])
            ),
        )
        for step, time in enumerate(times.tolist())
    ]


def write_tracks(path: Path, results: Iterable[Result]) -> Path:
    rows = (
        f"{r.time:.3f},{t.id},{t.position[0]:.3f},{t.position[1]:.3f},{t.kind or ''}\n"
        for r in results
        for t in r.tracks
    )
    path.write_text("time,id,x,y,kind\n" + "".join(rows))
    return path


def noise(rng: np.random.Generator, spread: float, count: int) -> np.ndarray:
    return rng.normal(0, spread, (count, 2)) @ (1, 1j)


def blind_spot(seed: int, error: float) -> list[Result]:
    """Manfredotti's scene: 1 and 2 walk together ahead of 3. Unseen for 4 m, they slow and 3 overtakes."""
    rng, tick = np.random.default_rng(seed), 0.2
    times = np.arange(0, 18, tick)
    pace, lead, slowed = rng.uniform(1.1, 1.4), rng.uniform(1.2, 1.8), rng.uniform(0.6, 0.75)
    speeds = np.array([1.0, 1.0]) * pace
    along = np.array([lead, 0.0])  # of the pair, and of the lone walker
    walked = []
    for _ in times:
        walked.append(along)
        wanted = pace * np.where(along > 8, (slowed, 1.25), 1)
        speeds = speeds + (wanted - speeds) * tick / 0.5 + rng.normal(0, 0.03, 2)
        along = along + speeds * tick
    pair, lone = np.array(walked).T
    side = rng.choice([-1, 1]) * np.interp(lone, [8, 10, 12], [0.0, 0.9, rng.uniform(0.2, 0.9)])
    paths = {1: pair + 0.35j, 2: pair - 0.35j, 3: lone + 1j * side}
    seen = {
        one: np.where(abs(path.real - 10) < 2, np.nan, path + noise(rng, error, len(times)))
        for one, path in paths.items()
    }
    return [result for result in results_of(times, seen) if result.tracks]  # as a file would have it


def unlabelled(model: RelationModel, results: Iterable[Result], seed: int) -> Iterator[dict[int, int]]:
    """At each instant, the id found for each true one, from observations that are shuffled and nameless."""
    labeller, rng = Labeller(model, RelationSettings(), seed), np.random.default_rng(seed)
    for result in results:
        tracks = [result.tracks[index] for index in rng.permutation(len(result.tracks))]
        named = labeller.process(
            replace(result, tracks=tuple(Track(id=-1, position=t.position) for t in tracks))
        )
        yield {true.id: given.id for true, given in zip(tracks, named.tracks, strict=False)}


def keeps_identities(model: RelationModel, results: Iterable[Result], seed: int) -> bool:
    """Whether everyone ends with the id that they had when all were last in view before being hidden."""
    found = list(unlabelled(model, results, seed))
    return list(takewhile(lambda ids: len(ids) == len(found[0]), found))[-1] == found[-1]


def crowd(people: int, seconds: float, fps: float, seed: int = 0) -> list[Result]:
    """Groups of one to three who wander over a square, at one person to 5 m²."""
    rng, side = np.random.default_rng(seed), np.sqrt(5 * people)
    times = np.arange(0, seconds, 1 / fps)
    paths: dict[int, np.ndarray] = {}
    while len(paths) < people:
        heading = rng.uniform(0, 2 * np.pi) + np.cumsum(rng.normal(0, 0.15 / np.sqrt(fps), len(times)))
        free = np.cumsum(rng.uniform(0.9, 1.6) * np.exp(1j * heading)) / fps + rng.uniform(0, side, 2) @ (
            1,
            1j,
        )
        x, y = (
            abs((values + side) % (2 * side) - side) for values in (free.real, free.imag)
        )  # turning at the walls
        for place in range(min(rng.integers(1, 4), people - len(paths))):
            paths[len(paths) + 1] = (
                x + 1j * y + 0.7j * place * np.exp(1j * heading[0]) + noise(rng, 0.04, len(times))
            )
    return results_of(times, paths)


def hiding_places(results: Sequence[Result], groups: Iterable[Sequence[int]], seed: int) -> dict[int, float]:
    """One member of each group, and when it is hidden; a companion stays in view meanwhile."""
    rng = np.random.default_rng(seed)
    times = defaultdict(list)
    for result in results:
        for track in result.tracks:
            times[track.id].append(result.time)
    hidden: dict[int, float] = {}
    for group in groups:
        choices = [
            (one, time)
            for one in group
            for time in times[one]
            if any(
                max(times[one][0], times[other][0]) + _SEEN_FIRST
                <= time
                < min(times[one][-1], times[other][-1]) - HIDDEN_SECONDS
                for other in group
                if other != one and times[other]
            )
        ]
        if choices and not hidden.keys() & set(group):
            one, time = choices[rng.integers(len(choices))]
            hidden[one] = time
    return hidden


def hidden_error(
    model: RelationModel,
    results: Sequence[Result],
    hidden: Mapping[int, float],
    seed: int,
    particles: int = 100,
) -> float:
    """The mean distance, over the time that they are hidden, between the estimates and the people."""
    running, errors = RelationalFilter(model, RelationSettings(particles=particles), seed), []
    for result in results:
        unseen = [t for t in result.tracks if 0 < result.time - hidden.get(t.id, np.inf) <= HIDDEN_SECONDS]
        running.observe(replace(result, tracks=tuple(t for t in result.tracks if t not in unseen)))
        errors += [np.hypot(*(running.estimate(t.id, result.time)[0] - t.position)) for t in unseen]
    return float(np.mean(errors))
