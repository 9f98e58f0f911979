"""Floors just under the figures in docs/figures/reasoning.md."""

import numpy as np

from benchmarks.kitchen_trials import recognition, swaps
from benchmarks.routines_forum import halves, held_out_score
from vidtrack.reasoning.routines.hierarchy import Hierarchy


def test_destinations_of_real_people(data, tmp_path):
    assert held_out_score(*halves(tmp_path))["accuracy"] >= 0.83


def test_two_simulated_people_in_clutter(learned):
    hierarchy = Hierarchy(learned.model)
    routines, steps, errors = np.transpose([recognition(hierarchy, [seed]) for seed in range(1, 25)])
    assert routines.mean() >= 0.95
    # Medians, because in so few runs one swap of identities decides the mean.
    assert np.median(steps) >= 0.85
    assert np.median(errors) <= 0.38


def test_fewer_swaps_than_kalman_filters_where_two_turn_back(learned):
    ours, kalman = swaps(Hierarchy(learned.model), range(1, 21), at_stove=True)
    assert ours < kalman / 2
