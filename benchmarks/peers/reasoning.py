"""Relations by thresholds on distance and speed, and destinations by nearest neighbours."""

from collections import defaultdict
from itertools import combinations, groupby
from pathlib import Path
from statistics import mode

import numpy as np
from numpy.linalg import norm

from benchmarks.scoring_reasoning import Guesses, Journey, Span, Spans, journeys_in, paths_in

_MEMORY = 1.25  # seconds over which a velocity is measured
_NEIGHBOURS = 15
_HEADING_ROWS, _HEADING_WEIGHT = 9, 3


def relations(scene: Path) -> Spans:
    """Each pair's relations, from earlier rows alone."""
    present = defaultdict(dict)  # time: id: place and velocity
    for identity, path in paths_in(scene).items():
        times, places = path[:, 0], path[:, 1:]
        for time, place in zip(times, places, strict=True):
            since = np.argmax(time - times <= _MEMORY)
            present[time][identity] = place, (place - places[since]) / max(time - times[since], 0.1)
    histories = defaultdict(dict)  # pair: time: relation
    for time, walkers in sorted(present.items()):
        for a, b in combinations(walkers, 2):
            histories[frozenset((a, b))][time] = _relation(*walkers[a], *walkers[b])
    spans = defaultdict(list)
    for pair, history in histories.items():
        runs = ((relation, list(times)) for relation, times in groupby(history, history.get) if relation)
        spans[pair] = [Span(times[0], times[-1], relation) for relation, times in runs]
    return spans


def _relation(place_a, velocity_a, place_b, velocity_b) -> str | None:
    """Metres, and metres a second."""
    distance, relative_speed = norm(place_b - place_a), norm(velocity_b - velocity_a)
    slower = min(norm(velocity_a), norm(velocity_b))
    parting_speed = (place_b - place_a) @ (velocity_b - velocity_a) / max(distance, 0.1)
    if distance < 1.5 and relative_speed < 0.5:
        return "together" if slower > 0.3 else "meet"
    if distance < 8 and abs(parting_speed) > 0.4:
        return "part" if parting_speed > 0 else "approach"
    return "follow" if distance < 6 and slower > 0.4 and relative_speed < 0.6 else None


def destinations(train: Path, test: Path) -> Guesses:
    """Where most of the journeys ended that began most like this one."""
    known = journeys_in(train)
    features = np.array([_features(journey) for journey in known])

    def guess(journey: Journey) -> str:
        nearest = np.argsort(norm(features - _features(journey), axis=1))[:_NEIGHBOURS]
        return mode(known[index].destination for index in nearest)

    return {journey.id: guess(journey) for journey in journeys_in(test)}


def _features(journey: Journey) -> np.ndarray:
    places = journey.beginning[:, 1:]
    heading = places[-1] - places[-1 - _HEADING_ROWS :][0]
    return np.concatenate([places[0], places[-1], _HEADING_WEIGHT * heading / max(norm(heading), 0.1)])
