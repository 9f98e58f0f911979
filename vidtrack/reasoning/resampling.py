"""Weights and resampling, for every particle filter."""

import numpy as np


def normalised(log_weights: np.ndarray) -> np.ndarray:
    """Weights that sum to one along the last axis; equal ones where no particle is possible."""
    peak = log_weights.max(axis=-1, keepdims=True)
    possible = np.isfinite(peak)
    weights = np.exp(np.where(possible, log_weights, 0.0) - np.where(possible, peak, 0.0))
    return weights / weights.sum(axis=-1, keepdims=True)


def effective_count(weights: np.ndarray) -> np.ndarray:
    """How many equally weighted particles these normalised weights are worth."""
    return 1.0 / np.square(weights).sum(axis=-1)


def residual_resample(weights: np.ndarray, rng: np.random.Generator, count: int | None = None) -> np.ndarray:
    """The indices of the survivors, in rising order. Each row of a 2-D `weights` is a filter of its own.

    A particle gets the whole part of its expected number of copies for certain. The fractions are
    drawn systematically, so it gets at most one more, and its mean number of copies is exact.
    """
    size = weights.shape[-1]
    count = size if count is None else count
    rows = weights.reshape(-1, size)
    expected = count * rows / rows.sum(axis=1, keepdims=True)
    certain = np.floor(expected)
    left = count - certain.sum(axis=1, keepdims=True)
    fractions = np.cumsum(expected - certain, axis=1)
    # Rounding must neither lose the last draw nor hand it to a particle without weight.
    fractions = np.where(fractions >= fractions[:, -1:], left, np.minimum(fractions, left))
    drawn = np.diff(np.floor(fractions + rng.random((len(rows), 1))), axis=1, prepend=0.0)
    copies = (certain + drawn).astype(np.intp)
    survivors = np.repeat(np.tile(np.arange(size), len(rows)), copies.ravel())
    return survivors.reshape(*weights.shape[:-1], count)


def thinned(weights: np.ndarray, room: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """At most `room` different particles and their new weights, after Fearnhead and Clifford.

    Heavy particles stay as they are, and the light ones are resampled.
    """
    negligible = weights.max() * 0.1 / room**2
    order = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights >= negligible)]
    ranked = weights[order]
    if len(order) > room:
        from_here_on = np.cumsum(ranked[::-1])[::-1][:room]
        heavy = int(np.argmax(ranked[:room] * np.arange(room, 0, -1) <= from_here_on))
        drawn = heavy + residual_resample(ranked[heavy:], rng, room - heavy)
        order = np.concatenate([order[:heavy], order[drawn]])
        ranked = np.concatenate([ranked[:heavy], np.full(len(drawn), from_here_on[heavy] / len(drawn))])
    return order, ranked / ranked.sum()
