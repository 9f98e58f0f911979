"""Floors just under the figures in docs/routines.md."""

from benchmarks.kitchen_trials import recognition, swaps
from benchmarks.routines_forum import halves, held_out_score
from vidtrack.reasoning.routines.hierarchy import Hierarchy


def test_destinations_of_real_people(data, tmp_path):
    assert held_out_score(*halves(tmp_path))["accuracy"] >= 0.83


def test_two_simulated_people_in_clutter(learned):
    routine, step, error = recognition(Hierarchy(learned.model), range(1, 21))
    assert routine >= 0.95
    assert step >= 0.85
    assert error <= 0.42


def test_fewer_swaps_than_kalman_filters_where_two_turn_back(learned):
    ours, kalman = swaps(Hierarchy(learned.model), range(1, 21), at_stove=True)
    assert ours < kalman / 2
