"""Runs filters on the simulated kitchen and scores them. None is told who made which observation."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from benchmarks import kitchen
from benchmarks.kitchen import CELL, NOISE, TICK, Walker
from vidtrack.reasoning.association import associate
from vidtrack.reasoning.routines.hierarchy import Hierarchy, Reading
from vidtrack.reasoning.routines.jpdaf import JpdafFilter
from vidtrack.settings.routines import RoutineSettings

Answers = dict[int, tuple[np.ndarray, Reading]]  # about one person, by frame
ACCELERATIONS = (0.5, 1.0, 2.0, 4.0)  # m/s², the Kalman filters' process noise
AROUND_MEETING = 15  # frames before and after, at which identities are compared


class Scores(NamedTuple):
    routine: float  # share of people whose last answer is right
    step: float  # share of the time
    error: float  # cells


def follow(
    hierarchy: Hierarchy, frames: Sequence[np.ndarray], rng: np.random.Generator
) -> dict[int, Answers]:
    """The HHMM-JPDAF, which has to find the people itself."""
    grid, people = hierarchy.model.grid, {}
    jpdaf = JpdafFilter(hierarchy.hhmm, RoutineSettings(), TICK, rng)
    for frame, points in enumerate(frames):
        jpdaf.update(grid.places(points))
        for person in jpdaf.people:
            if person.believed:
                place, stages = jpdaf.estimate(person)
                people.setdefault(person.number, {})[frame] = grid.points(place), hierarchy.read(stages)
    return people


def _tied_to(walker: Walker, people: dict[int, Answers], frames: Iterable[int]) -> Answers:
    """The person who is most often near the walker during these frames."""
    near = Counter(
        number
        for frame in frames
        for number, own in people.items()
        if frame in own and np.linalg.norm(own[frame][0] - walker.at(frame)) < CELL
    )
    return people[near.most_common(1)[0][0]] if near else {}


def recognition(
    hierarchy: Hierarchy,
    seeds: Iterable[int],
    pairs: Sequence[Sequence[str | None]] = kitchen.PAPERS_PAIRS,
    noise: float = NOISE,
) -> Scores:
    """Each walker is tied to one person for good, so a swap or a lost track counts until the end."""
    routines, steps, errors = [], [], []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        walkers = kitchen.scenario(rng, pairs[seed % len(pairs)])
        people = follow(hierarchy, kitchen.observe(walkers, rng, noise), rng)
        for walker in walkers:
            frames = walker.frames
            own = _tied_to(walker, people, frames[:15])
            routines.append(frames[-1] in own and own[frames[-1]][1].routine == walker.routine)
            steps += [
                f in own and own[f][1].step == step for f, step in zip(frames, walker.steps, strict=True)
            ]
            errors += [np.linalg.norm(own[f][0] - walker.at(f)) / CELL for f in frames if f in own]
    return Scores(*(float(np.mean(values)) for values in (routines, steps, errors)))


def meeting(rng: np.random.Generator, *, at_stove: bool) -> tuple[list[Walker], int]:
    """Two people who reach one spot together and turn back; and the frame of that.

    At the stove their routines have them do so. In the open, nothing that was learned does.
    """
    ways = "door TV_chair stove TV_chair", "door cupboard stove fridge"
    spot = np.add(kitchen.SPOTS["stove"] if at_stove else (4.5, 2.2), rng.uniform(-0.25, 0.25, 2))
    walkers, turns = [kitchen.walker(rng, way=way) for way in ways], []
    walkers[0].stays[1] += 8  # or they would come through the door together too
    for walker in walkers:
        walker.goals[-2], walker.stays[-2] = spot + rng.normal(0, 0.05, 2), 0.6
        steps = kitchen.walk([walker], rng)[0].steps
        turns.append(max(frame for frame, step in enumerate(steps) if step != steps[-1]))
    for walker, turn in zip(walkers, turns, strict=True):
        walker.enters = max(turns) - turn
    return walkers, max(turns)


def swaps(hierarchy: Hierarchy, seeds: Iterable[int], *, at_stove: bool) -> tuple[int, int]:
    """The meetings after which identities are wrong: with the HHMM-JPDAF, and with Kalman filters.

    The Kalman filters start from the truth just before the meeting, and their best process noise counts.
    """
    ours, theirs = 0, Counter(dict.fromkeys(ACCELERATIONS, 0))
    for seed in seeds:
        rng = np.random.default_rng(seed)
        walkers, turn = meeting(rng, at_stove=at_stove)
        before, after = turn - AROUND_MEETING, turn + AROUND_MEETING
        frames = kitchen.observe(walkers, rng)[: after + 1]
        truth = np.array([walker.at(after) for walker in walkers])
        people = follow(hierarchy, frames, rng)
        tied = [_tied_to(walker, people, range(before - 5, before + 1)) for walker in walkers]
        ours += not all(after in own for own in tied) or _swapped([own[after][0] for own in tied], truth)
        start = np.array([[*w.at(before), *(w.at(before) - w.at(before - 1)) / TICK] for w in walkers])
        for acceleration in ACCELERATIONS:
            theirs[acceleration] += _swapped(kalman_jpdaf(start, frames[before + 1 :], acceleration), truth)
    return ours, min(theirs.values())


def _swapped(found: Sequence[np.ndarray], truth: np.ndarray) -> bool:
    """Whether either estimate is nearer to the other walker."""
    return np.linalg.norm(np.array(found)[:, None] - truth, axis=2).argmin(axis=1).tolist() != [0, 1]


def kalman_jpdaf(start: np.ndarray, frames: Sequence[np.ndarray], acceleration: float) -> np.ndarray:
    """Bar-Shalom's JPDAF with constant-velocity filters, told the true sensor. Returns the last positions."""
    motion, push = np.kron([[1, TICK], [0, 1]], np.eye(2)), np.kron([[TICK**2 / 2], [TICK]], np.eye(2))
    means, spreads = start, np.tile(0.01 * np.eye(4), (len(start), 1, 1))
    clutter = kitchen.FALSE_PER_FRAME / np.prod(kitchen.ROOM)
    for points in frames:
        means, spreads = means @ motion.T, motion @ spreads @ motion.T + acceleration**2 * push @ push.T
        if not len(points):
            continue
        expected = spreads[:, :2, :2] + NOISE**2 * np.eye(2)
        errors, precision = points - means[:, None, :2], np.linalg.inv(expected)
        density = np.exp(-(errors @ precision * errors).sum(axis=2) / 2)
        density /= 2 * np.pi * np.sqrt(np.linalg.det(expected))[:, None]
        shares = associate(kitchen.DETECTED * density, 1 - kitchen.DETECTED, clutter).marginals
        for i, (share, error) in enumerate(zip(shares, errors, strict=True)):
            gain, combined = spreads[i, :, :2] @ precision[i], share @ error
            doubt = error.T * share @ error - np.outer(combined, combined)
            means[i] += gain @ combined
            spreads[i] += gain @ (doubt - share.sum() * expected[i]) @ gain.T
    return means[:, :2]
