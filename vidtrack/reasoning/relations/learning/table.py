"""The speed-dependent acceleration table, from how velocities change along the tracks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from vidtrack.errors import InputError
from vidtrack.reasoning.relations.model import DEFAULT_KIND, Kind, RelationModel
from vidtrack.records import Result, State

_WINDOW_STEPS = 4  # over less, a velocity is mostly the sensor's noise
_PRIOR_SAMPLES = 20  # what the starting table is worth at each speed


def fit_tables(model: RelationModel, recordings: Iterable[Sequence[Result]]) -> dict[str, Kind]:
    """A table for each kind that the tracks name, and the default one from all of them."""
    window = _WINDOW_STEPS * model.step
    known = {name.casefold(): name for name in model.kinds}
    samples: dict[str, list[np.ndarray]] = defaultdict(list)
    for results in recordings:
        for kind, path in _paths(results):
            name = known.setdefault(kind.casefold(), kind)
            changes = _changes(path, window)
            for table in {name, DEFAULT_KIND}:
                samples[table].append(changes)
    if not any(map(len, samples[DEFAULT_KIND])):
        raise InputError(
            f"no track lasts over {2 * window:g} s without a gap, so there is no motion to learn"
        )
    return model.kinds | {
        name: _fitted(model.kinds.get(name, model.kinds[DEFAULT_KIND]), np.concatenate(found), window)
        for name, found in sorted(samples.items())
    }


def _paths(results: Sequence[Result]) -> Iterator[tuple[str, np.ndarray]]:
    rows, kinds = defaultdict(list), {}
    for result in results:
        for track in result.tracks:
            if track.state is not State.OCCLUDED:
                rows[track.id].append((result.time, *track.position))
                kinds[track.id] = track.kind or DEFAULT_KIND
    return ((kinds[identity], np.array(path)) for identity, path in rows.items())


def _changes(path: np.ndarray, window: float) -> np.ndarray:
    """Rows of (velocity before, velocity after) as complex numbers, a quarter window apart, clear of gaps."""
    rows = [np.zeros((0, 2), complex)]
    for piece in np.split(path, np.flatnonzero(np.diff(path[:, 0]) > 1.5 * window) + 1):
        times, places = piece[:, 0], piece[:, 1] + 1j * piece[:, 2]
        middles = np.arange(times[0] + window, times[-1] - window, window / 4)
        sampled = np.interp(middles[:, None] + window * np.array([-1, 0, 1]), times, places)
        rows.append(np.diff(sampled, axis=1) / window)
    return np.concatenate(rows)


def _fitted(start: Kind, velocities: np.ndarray, window: float) -> Kind:
    before, after = velocities.T
    speed = np.abs(before)
    change = (after - before) * np.exp(-1j * np.angle(before))  # along the motion, and across it
    shares = np.array([np.interp(speed, start.speeds, row) for row in np.eye(len(start.speeds))])

    def mean(values: np.ndarray, prior: Sequence[float]) -> np.ndarray:
        return (shares @ values + _PRIOR_SAMPLES * np.array(prior)) / (shares.sum(axis=1) + _PRIOR_SAMPLES)

    slowing = np.where(np.array(start.speeds) > 0, mean(-change.real / window, start.slowing), 0.0)
    # White acceleration of strength s changes a window's mean velocity by s √(2 window / 3) on each axis.
    # The mean length of that change, 1.25 times as much, minds outliers less than its square would.
    surprise = np.abs(change + window * (slowing @ shares))
    spread = mean(surprise / (1.25 * np.sqrt(2 * window / 3)), start.spread)
    return start.model_copy(update={"slowing": tuple(slowing.tolist()), "spread": tuple(spread.tolist())})
