"""Logistic regression with one piecewise-linear curve for each cue, which may be held to a direction."""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import lsq_linear
from scipy.special import expit

from benchmarks.tracker.examples import Examples

QUANTILES = 0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995
RIDGE = 1.5e-3  # against the mean loss of an example
BOUNDS = {"rises": (0, np.inf), "falls": (-np.inf, 0), None: (-np.inf, np.inf)}


class Curves:
    """Each coefficient is the rise of one curve between two of its knots."""

    def __init__(
        self, examples: Examples, columns: Mapping[str, int], trends: Mapping[str, str | None]
    ) -> None:
        self._examples = examples
        self._knots = {name: _knots(examples.cues[:, i], examples.weights) for name, i in columns.items()}
        ramps, bounds = [np.ones((len(examples.cues), 1), np.float32)], [BOUNDS[None]]
        for name, knots in self._knots.items():
            ramps.append(((examples.cues[:, columns[name], None] - knots[:-1]) / np.diff(knots)).clip(0, 1))
            bounds += [BOUNDS[trends[name]]] * (len(knots) - 1)
        self._design, self._bounds = np.hstack(ramps, dtype=np.float32), np.array(bounds).T
        self._means = np.average(self._design, axis=0, weights=examples.weights)
        self._means[0] = 0
        self._design -= self._means.astype(np.float32)
        self._start = np.zeros(len(bounds))

    def fit(self, chosen: np.ndarray) -> dict:
        """The table for `models/tracker.toml`, from the chosen examples alone."""
        design, answers, weights = (
            self._design[chosen],
            self._examples.answers[chosen],
            self._examples.weights[chosen],
        )
        weights, rises = weights / weights.sum(), self._start

        def loss(rises: np.ndarray) -> float:
            log_odds = design @ np.float32(rises)
            return weights @ (np.logaddexp(0, log_odds) - answers * log_odds) + RIDGE * rises @ rises / 2

        for _ in range(12):  # Newton's method; the problem is convex, so the start does not matter
            chances = expit(design @ np.float32(rises))
            scaled = (
                design * np.float32(np.sqrt(weights * np.maximum(chances * (1 - chances), 1e-3)))[:, None]
            )
            root = np.linalg.cholesky(scaled.T @ scaled + RIDGE * np.eye(len(rises))).T
            slope = np.float32(weights * (answers - chances)) @ design - RIDGE * rises
            wanted = root @ rises + np.linalg.solve(root.T, slope)
            rises, before = lsq_linear(root, wanted, self._bounds, "bvls").x, rises
            while loss(rises) > loss(before) + 1e-6:
                rises = (rises + before) / 2
            if np.abs(rises - before).max() < 0.05:
                break
        self._start, cues, first = rises, {}, 1
        for name, knots in self._knots.items():
            own, first = slice(first, first + len(knots) - 1), first + len(knots) - 1
            adds = np.cumsum([0, *rises[own]]) - rises[own] @ self._means[own]
            cues[name] = {"at": knots.tolist(), "adds": (adds.round(2) + 0.0).tolist()}
        return {"prior": round(float(rises[0]), 2), "cues": cues}


def _knots(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    quantiles = np.quantile(values, QUANTILES, weights=weights, method="inverted_cdf")
    return np.unique([round(float(f"{value:.2g}"), 3) + 0.0 for value in quantiles])
