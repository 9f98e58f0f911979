from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vidtrack.reasoning.association import MISSED, associate, clusters, draw_assignment, gate
from vidtrack.reasoning.resampling import effective_count, normalised, residual_resample

seeds = st.integers(0, 10_000)


def problem(seed, objects, observations):
    rng = np.random.default_rng(seed)
    likelihood = rng.random((objects, observations)) ** 3 * (rng.random((objects, observations)) < 0.8)
    return likelihood, rng.uniform(0.02, 0.3, objects), rng.uniform(0.02, 0.3, observations)


def every_assignment(likelihood, missed, clutter):
    weights = {}
    for chosen in product(range(MISSED, len(clutter)), repeat=len(missed)):
        used = [j for j in chosen if j != MISSED]
        if len(set(used)) == len(used):
            rows = [missed[i] if j == MISSED else likelihood[i, j] for i, j in enumerate(chosen)]
            weights[chosen] = np.prod(rows) * np.delete(clutter, used).prod()
    return weights


@given(seeds, st.integers(0, 4), st.integers(0, 5))
def test_sums_and_marginals_equal_brute_force(seed, objects, observations):
    case = problem(seed, objects, observations)
    weights = every_assignment(*case)
    total = sum(weights.values())
    found = associate(*case)
    assert np.exp(found.log_total) == pytest.approx(total)
    for i, j in np.ndindex(objects, observations):
        assert found.marginals[i, j] == pytest.approx(sum(w for a, w in weights.items() if a[i] == j) / total)


def test_without_misses_or_clutter_the_sum_is_over_permutations():
    assert np.exp(associate(np.full((3, 3), 2.0), 0, 0).log_total) == pytest.approx(6 * 8)
    assert associate(np.ones((3, 2)), 0, 0).log_total == -np.inf


def test_tiny_densities_do_not_underflow():
    found = associate(np.eye(6) * 1e-90, 1e-100, 1e-100)
    assert found.log_total == pytest.approx(6 * np.log(1e-90))


@given(seeds)
def test_gated_clusters_multiply_to_the_whole_sum(seed):
    rng = np.random.default_rng(seed)
    predicted, observed = rng.uniform(0, 4, (4, 2)), rng.uniform(0, 4, (4, 2))
    distance = np.linalg.norm(predicted[:, None] - observed, axis=2)
    likelihood = np.exp(-distance) * (distance <= 1.2)
    parts = clusters(4, 4, gate(predicted, observed, 1.2))
    total = sum(associate(likelihood[np.ix_(*part)], 0.1, 0.2).log_total for part in parts)
    whole = every_assignment(likelihood, np.full(4, 0.1), np.full(4, 0.2))
    assert np.exp(total) == pytest.approx(sum(whole.values()))


@pytest.mark.parametrize("shape", [(3, 2), (2, 3)])
@pytest.mark.parametrize("exact_up_to", [8, 0])
def test_weighted_draws_follow_the_posterior(shape, exact_up_to):
    likelihood, missed, clutter = problem(1, *shape)
    count = 40_000
    many = np.broadcast_to(likelihood, (count, *shape))
    draw = draw_assignment(many, missed, clutter, np.random.default_rng(0), exact_up_to=exact_up_to)
    found = Counter()
    for chosen, weight in zip(map(tuple, draw.chosen), np.exp(draw.log_total), strict=True):
        found[chosen] += weight / count
    weights = every_assignment(likelihood, missed, clutter)
    assert set(found) <= set(weights)
    for chosen, weight in weights.items():
        assert found[chosen] == pytest.approx(weight, abs=0.015 * sum(weights.values()))


@given(seeds)
def test_large_clusters_are_approximated_closely(seed):
    case = problem(seed, 10, 11)
    exact, approximate = associate(*case, exact_up_to=10), associate(*case)
    assert np.abs(exact.marginals - approximate.marginals).max() < 0.15
    assert exact.log_total - 2 < approximate.log_total < exact.log_total


def test_the_approximation_is_exact_without_loops():
    chain = np.eye(12) * 0.9 + np.eye(12, k=1) * 0.5
    exact, approximate = associate(chain, 0.1, 0.2, exact_up_to=12), associate(chain, 0.1, 0.2)
    assert approximate.log_total == pytest.approx(exact.log_total, abs=1e-3)


def test_resampling_is_unbiased():
    weights = np.array([0.5, 0.3, 0.15, 0.05])
    survivors = residual_resample(np.tile(weights, (20_000, 1)), np.random.default_rng(0))
    assert np.bincount(survivors.ravel()) / survivors.size == pytest.approx(weights, abs=0.003)


@given(seeds, st.integers(1, 40))
def test_a_particle_gets_its_expected_copies_rounded_up_or_down(seed, count):
    rng = np.random.default_rng(seed)
    weights = np.append(rng.dirichlet(np.ones(7)), 0.0)
    copies = np.bincount(residual_resample(weights, rng, count), minlength=8)
    assert copies.sum() == count
    assert np.all(np.abs(copies - count * weights) < 1)


def test_impossible_particles_share_the_weight_equally():
    weights = normalised(np.array([[-np.inf, -np.inf], [-2000.0, -np.inf]]))
    assert weights.tolist() == [[0.5, 0.5], [1.0, 0.0]]
    assert effective_count(weights).tolist() == [2.0, 1.0]
