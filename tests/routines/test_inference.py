"""Both filters and EM against enumeration."""

from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.routines.tiny import CELLS, STAGES, STATES, density, joint_by_enumeration, move_chance, tiny_hhmm
from vidtrack.reasoning.routines.em import Order, Steps, expect, maximise
from vidtrack.reasoning.routines.exact import ExactFilter
from vidtrack.reasoning.routines.jpdaf import JpdafFilter, Person
from vidtrack.settings.routines import RoutineSettings

seeds = st.integers(0, 10_000)
places = st.tuples(st.floats(-0.4, 2.4), st.floats(-0.4, 0.4)).map(np.array)


@given(seeds, places, st.lists(st.none() | places, max_size=4))
def test_the_exact_filter_equals_brute_force(seed, first, later):
    hhmm = tiny_hhmm(seed)
    exact = ExactFilter(hhmm, first)
    for place in later:
        exact.update(place)
    joint = joint_by_enumeration(hhmm, [first, *later])
    assert exact.belief.mass[0] == pytest.approx(joint / joint.sum(), abs=1e-7)
    assert exact.log_likelihood == pytest.approx(np.log(joint.sum()), abs=1e-6)


def two_people_by_enumeration(hhmm, firsts, frames, settings):
    choices = [
        [(a, b) for a, b in product([None, *range(len(frame))], repeat=2) if a is None or a != b]
        for frame in frames
    ]
    odds = settings.detection_chance / (settings.false_observations / CELLS)
    beliefs = np.zeros((2, CELLS, STAGES))
    for history in product(*choices):
        joints = []
        for first, own in zip(firsts, zip(*history, strict=True), strict=True):
            seen = [None if j is None else frame[j] for j, frame in zip(own, frames, strict=True)]
            sensor = np.prod([1 - settings.detection_chance if j is None else odds for j in own])
            joints.append(sensor * joint_by_enumeration(hhmm, [first, *seen]))
        beliefs += [joints[0] * joints[1].sum(), joints[1] * joints[0].sum()]
    return beliefs / beliefs[0].sum()


def test_the_particle_filter_converges_to_brute_force():
    hhmm = tiny_hhmm(3)
    settings = RoutineSettings(particles=10_000, detection_chance=0.8)
    firsts = np.array([(-0.3, 0), (2.3, 0)])
    frames = [np.array([(x, 0.1) for x in xs]) for xs in ([0.2, 1.9, 2.4], [-0.4], [0.0, 2.2])]
    jpdaf = JpdafFilter(hhmm, settings, 1.0, np.random.default_rng(0))
    held = np.zeros(settings.particles, int)
    people = [Person(0, ExactFilter(hhmm, first).belief, held, held == 0, 0) for first in firsts]
    for frame in frames:
        jpdaf.people = list(people)  # as in the paper: these two exist, and nobody else
        for person in people:
            person.odds, person.believed = 20.0, True
        jpdaf.update(frame)
    expected = two_people_by_enumeration(hhmm, firsts, frames, settings)
    assert np.array([person.belief() for person in people]) == pytest.approx(expected, abs=0.004)


def em_problem(seed, ticks, count):
    hhmm, rng = tiny_hhmm(seed), np.random.default_rng(seed)
    rows = rng.dirichlet(np.ones(STAGES + 1), STAGES)
    order = Order(rng.dirichlet(np.ones(STAGES)), rows[:, :-1], rows[:, -1])
    steps = Steps(hhmm.first, hhmm.ends, (hhmm.neighbours, hhmm.moves, hhmm.step_of, hhmm.jump))
    return hhmm, order, steps, rng.uniform((-0.4, -0.4), (2.4, 0.4), (count, ticks, 2))


def test_expected_counts_equal_brute_force():
    hhmm, order, steps, (track,) = em_problem(1, ticks=3, count=1)
    seen = [[density(hhmm, place, cell) for cell in range(CELLS)] for place in track]
    start, turns, end = np.zeros(STAGES), np.zeros((STAGES, STAGES)), np.zeros(STAGES)
    for states, ends in product(product(STATES, repeat=3), product((False, True), repeat=2)):
        weight = order.start[states[0][1]] * hhmm.first[states[0]] * order.end[states[-1][1]]
        weight *= np.prod([seen[t][cell] for t, (cell, _) in enumerate(states)])
        for ((cell, stage), (to, then)), ended in zip(pairwise(states), ends, strict=True):
            over = hhmm.ends[cell, stage]
            weight *= over * order.next[stage, then] if ended else (1 - over) * (stage == then)
            weight *= move_chance(hhmm, cell, then, to)
        start[states[0][1]] += weight
        end[states[-1][1]] += weight
        for ((_, stage), (_, then)), ended in zip(pairwise(states), ends, strict=True):
            turns[stage, then] += weight * ended
    log_likelihood, counts = expect(order, steps, hhmm.evidence(track))
    assert log_likelihood == pytest.approx(np.log(start.sum()))
    for found, expected in zip(counts, (start, turns, end), strict=True):
        assert found == pytest.approx(expected / start.sum(), abs=1e-7)


@given(seeds)
def test_em_never_lowers_the_likelihood(seed):
    hhmm, order, steps, tracks = em_problem(seed, ticks=15, count=4)
    _, history = maximise(order, steps, [hhmm.evidence(track) for track in tracks])
    assert min(np.diff(history)) > -1e-9
    assert history[-1] > history[0]
