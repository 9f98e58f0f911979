from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from benchmarks.relations.figures import related
from benchmarks.relations.ship_simulator import encounter
from benchmarks.relations.ships import verdict
from benchmarks.relations.walkers import blind_spot, crowd, hidden_error, keeps_identities, unlabelled
from tests.relations.scenes import mostly, observed, rendezvous, run, through
from vidtrack.reasoning.floor import FloorPlacer
from vidtrack.reasoning.relations.filter import RelationalFilter
from vidtrack.reasoning.relations.model import RelationModel, load_model, model_path
from vidtrack.reasoning.relations.motion import Measurements, advance, dynamics_of
from vidtrack.reasoning.relations.pairs import Pairs
from vidtrack.reasoning.relations.reasoner import RelationReasoner
from vidtrack.reasoning.relations.transitions import Transitions, cues_of
from vidtrack.reasoning.resampling import normalised
from vidtrack.records import Box, Frame, State
from vidtrack.scene import Scene
from vidtrack.settings.relations import RelationSettings

TIMES = np.arange(0, 16, 0.2)
MODEL = load_model("pedestrians")


@pytest.mark.parametrize("fps", [1.5, 5, 30])
def test_a_rendezvous_has_three_phases_and_roles_at_any_rate(fps):
    results = run(rendezvous(fps))
    assert mostly(results, 3, 6.5) == {("approach", 1, 2)}
    assert mostly(results, 9, 14) == {("meet", 1, 2)}
    assert {name for name, *_ in mostly(results, 16, 20)} == {"part"}
    started = [event for result in results for event in result.events if event.type == "relation"]
    assert [event.details["relation"] for event in started] == ["approach", "meet", "part"]
    assert started[0].details["roles"] == ["leader", "follower"]


def test_a_large_group_forms_and_one_member_breaks_away():
    members = [1.2 * TIMES + 0.75j * place for place in range(9)]
    members[8] = members[8] + through(TIMES, (8, 0j), (16, -4 + 9j))
    results = run(observed(TIMES, *members, 20 - 1.3 * TIMES - 3j))

    def together(start, end):
        return {(a, b) for name, a, b in mostly(results, start, end) if name == "together"}

    assert together(2, 8) == set(combinations(range(1, 10), 2))
    assert together(11, 16) == set(combinations(range(1, 9), 2))


def test_the_one_in_front_is_the_leader():
    assert mostly(run(observed(TIMES, 1.5 * TIMES + 0j, 1.5 * TIMES + 2.5 + 0j)), 3, 16) == {("follow", 2, 1)}


def test_the_one_who_waits_at_a_crossing_is_the_stopper():
    stopper = through(TIMES, (0, -8j), (5.2, -1j), (7, -0.9j), (16, 11j))
    results = run(observed(TIMES, stopper, 1.3 * TIMES - 8.5 + 0j))
    avoiding = [r for result in results for r in result.relations if r.relation == "avoid" and r.roles]
    assert {(r.id_a, r.id_b, r.roles) for r in avoiding} == {(2, 1, ("passer", "stopper"))}


def test_strangers_who_stand_near_each_other_have_not_met():
    still = np.zeros(len(TIMES), complex)
    assert mostly(run(observed(TIMES, still, still + 1)), 0, 16) == set()


def turning_pair():
    middle = through(TIMES, (0, 0j), (8, 10 + 0j), (16, 17 + 7j))
    return observed(TIMES, middle, middle + 0.7j)


def test_a_hidden_member_turns_with_its_group():
    with_relations, without = (
        hidden_error(model, turning_pair(), {2: 7.5}, 0) for model in (MODEL, MODEL.without_relations())
    )
    assert with_relations < 0.6 * without


def test_an_absent_member_is_estimated_until_its_window_ends():
    results = [replace(r, tracks=r.tracks[:1]) if r.time > 5 else r for r in turning_pair()]
    reasoner = RelationReasoner(RelationSettings(absence=3), FloorPlacer(Scene()))
    estimated = [r.time for r in map(reasoner.process, results) if r.tracks[-1].state is State.OCCLUDED]
    assert (estimated[0], estimated[-1]) == pytest.approx((5.4, 8), abs=0.21)


def test_on_video_a_hidden_members_box_and_cloud_follow_the_group():
    corners = [[0, 0], [1, 0], [1, 1], [0, 1]]
    floor = FloorPlacer(Scene(floor={"pixels": (50 * np.array(corners)).tolist(), "metres": corners}))
    reasoner = RelationReasoner(RelationSettings(), floor)
    for result in turning_pair()[:40]:
        hidden = result.time > 6
        feet = [result.tracks[0].position, (7.5, 0.7) if hidden else result.tracks[1].position]
        a, b = (
            replace(t, box=Box(50 * x - 15, 50 * y - 85, 30, 85))
            for t, (x, y) in zip(result.tracks, feet, strict=True)
        )
        seen = replace(
            result,
            tracks=(a, replace(b, state=State.OCCLUDED) if hidden else b),
            frame=Frame(1, result.time, None),
        )
        found = reasoner.process(floor.process(seen))
    true_foot = 50 * np.array(result.tracks[1].position)
    assert found.tracks[1].box.left + 15 == pytest.approx(true_foot[0], abs=15)
    assert found.particles[2].mean(axis=0) == pytest.approx(true_foot, abs=15)


def test_results_are_repeatable_and_use_no_later_rows():
    results = crowd(12, 8, 5)
    assert list(related(MODEL, results))[:20] == list(related(MODEL, results[:20]))


def test_the_number_of_pairs_grows_with_the_crowd_and_not_its_square():
    running = RelationalFilter(MODEL, RelationSettings(particles=10))
    for result in crowd(300, 6, 5):
        running.observe(result)
    assert 300 < len(running.pairs.ids) < 8 * 300


def test_particles_agree_with_a_sum_over_all_histories():
    """With the cues held fixed, the phases' posterior can be enumerated."""
    steering = {"activity": "a", "after": {"alone": 1.0}, "ends": 1.0}
    phases = {
        "tied": steering | {"motion": [{"match": 3.0}], "shared": 0.8},
        "stopping": steering | {"motion": [{"brake": 0.6}]},
    }
    model = RelationModel.model_validate(MODEL.model_dump() | {"phases": phases})
    mean, covariance = np.array([[[0, 0], [1, 0], [0, 1], [1.3, 0.0]]]), 0.01 * np.eye(4)[None]
    cues, transitions = cues_of(mean, np.zeros((1, 2, 2)), model.pace), Transitions(model)
    scores, zero = transitions.scores(cues), np.zeros((1, 1), np.int64)
    steps = [
        Measurements(np.array([[[x, 0], [1.1 * x, 1]]]), np.full((1, 2), 0.002), np.zeros((1, 2), np.int64))
        for x in (0.4, 0.76, 1.1, 1.4)
    ]

    exact = np.zeros(3)
    for history in product(range(3), repeat=len(steps) + 1):
        chance, means, covariances = (
            normalised(scores)[0, 0, history[0]],
            mean[None].copy(),
            covariance[None].copy(),
        )
        for step, seen in enumerate(steps):
            chance *= transitions.of_phases(scores, np.array([0.4 * step]), 0.4)[
                0, 0, history[step], history[step + 1]
            ]
            chance *= np.exp(
                advance(
                    means,
                    covariances,
                    zero[0],
                    zero + history[step + 1],
                    zero,
                    seen,
                    np.array([0.4]),
                    dynamics_of(model),
                )
            ).item()
        exact[history[-1]] += chance

    pairs = Pairs(model, 10_000, np.random.default_rng(0))
    pairs.add(np.array([[1, 2]]), mean, covariance, cues)
    for seen in steps:
        pairs.sample_activities(0.4)
        pairs.move_and_weigh(seen, 0.4)
        pairs.sample_relations(cues, 0.4)
        pairs.resample()
    assert (
        np.ptp(exact / exact.sum()) > 0.1
    )  # the cues are alike, so only the motion can have told them apart
    assert pairs.beliefs()[0].sum(axis=1) == pytest.approx(exact / exact.sum(), abs=0.015)


def test_a_user_adds_an_activity_in_the_model_file(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(model_path("pedestrians").read_text() + CIRCLING)
    results = observed(TIMES, 1.2 * np.exp(1j * TIMES), -1.2 * np.exp(1j * TIMES))
    assert mostly(run(results, load_model(path)), 4, 16) == {("circle", 1, 2)}


CIRCLING = """
[phases.circling]
activity = "circling"
relation = "circle"
after = { alone = 1.0 }
ends = 1.0
odds = 3.0
motion = [{ thrust = 1.0 }]
when = { distance = [2.0, 1.0, 1.0], closing = [0.0, 0.4, 0.4], aligned = [-1.0, 1.0, 0.3] }
"""


def test_companions_correct_identities_after_the_blind_spot():
    right, right_without = (
        sum(keeps_identities(model, blind_spot(seed, 0.05), seed) for seed in range(10))
        for model in (MODEL, MODEL.without_relations())
    )
    assert right >= 9
    assert right_without <= 5


def test_identities_survive_missed_and_false_observations():
    rng = np.random.default_rng(1)
    paths = [
        np.where(rng.random(len(TIMES)) < 0.1, np.nan, path)
        for path in (1.2 * TIMES + 0j, 10 + 1.2j * (TIMES - 6))
    ]
    clutter = np.where(rng.random(len(TIMES)) < 0.3, rng.uniform(-10, 30, (len(TIMES), 2)) @ (1, 1j), np.nan)
    found = list(unlabelled(MODEL, observed(TIMES, *paths, clutter), 0))
    first, second = ({ids[one] for ids in found if one in ids} for one in (1, 2))
    assert len(first) == len(second) == 1
    assert first != second


@pytest.mark.parametrize("activity", ["rendezvous", "avoidance"])
def test_simulated_ships_are_told_apart(activity):
    model = load_model("ships")
    said = [verdict(model, encounter(activity, seed).results, 0)[0] for seed in range(500, 510)]
    assert said.count(activity == "rendezvous") >= 9
