"""Small scripted scenes. Paths are complex: x + iy."""

from collections import Counter

import numpy as np

from benchmarks.relations.figures import related
from benchmarks.relations.walkers import noise, results_of
from vidtrack.reasoning.relations.model import load_model


def through(times, *waypoints):
    """A path through (time, place) waypoints."""
    return np.interp(times, *zip(*waypoints, strict=True))


def observed(times, *paths, error=0.02):
    rng = np.random.default_rng(0)
    return results_of(times, {one: path + noise(rng, error, len(times)) for one, path in enumerate(paths, 1)})


def run(results, model=None):
    return list(related(model or load_model("pedestrians"), results))


def mostly(results, start, end):
    """The (relation, a, b) that hold for most of this time."""
    during = [result for result in results if start <= result.time <= end]
    counts = Counter((r.relation, r.id_a, r.id_b) for result in during for r in result.relations)
    return {key for key, count in counts.items() if count > len(during) / 2}


def rendezvous(fps=5):
    """1 waits; 2 walks up to it, stays from 7 s to 14 s, and leaves."""
    times = np.arange(0, 20, 1 / fps)
    return observed(
        times, np.zeros(len(times), complex), through(times, (0, 9.0), (7, 0.8), (14, 0.8), (20, 7 + 4j))
    )
