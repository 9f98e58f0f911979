"""Visits, from scripted tracks through the real store."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.monitor.scripts import NOW, Actor, visits_of
from vidtrack.monitor.messages import Visit, VisitObject
from vidtrack.monitor.paths import TOLERANCE, first_meeting, thinned
from vidtrack.monitor.storage.events import iso
from vidtrack.monitor.storage.visits import VisitSelection, VisitStore
from vidtrack.scene.polygons import contains


@pytest.fixture
def store(database, tmp_path):
    return VisitStore(database, tmp_path / "pictures")


def stored(store, database, visits, camera="door"):
    for visit in visits:
        database.write(*store.prepare(camera, visit)[1])
    assert database.flush()
    return store.page(VisitSelection())


@pytest.mark.parametrize(
    ("actors", "config", "expected"),
    [
        pytest.param([], {}, [], id="nobody"),
        pytest.param([Actor(1, 2, 8)], {}, [(2, 6, [1])], id="one"),
        pytest.param([Actor(1, 2, 8), Actor(2, 12, 15)], {}, [(2, 13, [1, 2])], id="a short pause"),
        pytest.param([Actor(1, 2, 8), Actor(2, 14, 20)], {}, [(2, 6, [1]), (14, 6, [2])], id="a long pause"),
        pytest.param([Actor(1, 0, 30)], {"longest": 20}, [(0, 20, [1]), (20, 10, [1])], id="too long"),
        pytest.param(
            [Actor(1, 0, 200, stops=10), Actor(2, 100, 110)],
            {},
            [(0, 69, [1]), (100, 10, [2])],
            id="a parked car",
        ),
    ],
)
def test_a_visit_is_one_stretch_of_activity(store, database, actors, config, expected):
    found = stored(store, database, visits_of(actors, **config))
    assert [[it["track"] for it in visit["objects"]] for visit in found] == [ids for *_, ids in expected]
    for visit, (start, seconds, _) in zip(found, expected, strict=True):
        assert visit["clock"][:19] == iso(NOW + start)[:19]
        assert (visit["seconds"], visit["open"]) == (pytest.approx(seconds, abs=1.5), False)


def test_a_visit_has_its_objects_kinds_activities_zones_and_best_picture(store, database):
    walker = Actor(1, 0, 10, "person", "walking", events={4: ("enter", "till")}, nearest=6)
    [visit] = stored(store, database, visits_of([walker, Actor(2, 1, 3, "vehicle", "moving")]))
    assert (visit["kinds"], visit["activities"]) == (["person", "vehicle"], ["walking", "moving"])
    assert [it["zones"] for it in visit["objects"]] == [["till"], []]
    assert float(store.picture(visit["id"])) == pytest.approx(6, abs=1)  # a script's picture is its time
    assert [len(path["points"]) for path in store.one(visit["id"])["paths"]] == [2, 2]


def test_people_who_follow_each_other_are_told_from_people_at_once(store, database):
    [visit] = stored(
        store, database, visits_of([Actor(*span, "person") for span in ((1, 0, 3), (2, 4, 9), (3, 5, 9))])
    )
    assert [it["at_once"] for it in visit["objects"]] == [1, 2, 2]


def test_a_kind_that_holds_only_for_a_moment_does_not_count(store, database):
    car = Actor(1, 0, 6, lambda time: "person" if time < 0.6 else "vehicle")
    visits = visits_of([car])
    assert {it.kind for visit in visits for it in visit.objects} == {None, "vehicle"}
    stored(store, database, visits)
    assert store.page(VisitSelection(kinds=("person",))) == []


def test_a_drawn_search_tells_who_went_through_and_when(store, database):
    actors = [
        Actor(1, 0, 10, "person", row=0.8),
        Actor(2, 2, 6, "vehicle", row=0.4),
        Actor(3, 30, 40, row=0.8),
    ]
    stored(store, database, visits_of(actors))

    def passes(*shape, **filters):
        found = store.page(VisitSelection(through=shape, **filters))
        return [[(it["track"], it["clock"][17:21]) for it in visit["passes"]] for visit in found]

    assert passes((0.5, 0), (0.5, 1)) == [[(2, "04.0"), (1, "05.0")], [(3, "35.0")]]
    assert passes((0.5, 0), (0.5, 1), kinds=("person",)) == [[(1, "05.0")]]
    assert passes((0.7, 0.3), (0.8, 0.3), (0.8, 0.5), (0.7, 0.5)) == [[(2, "05.0")]]
    assert passes((0, 0.6), (1, 0.6)) == []


def some(*values):
    return st.lists(st.sampled_from(values), unique=True, max_size=2).map(tuple)


KINDS, ZONES = ("person", "vehicle"), ("till", "'%")
clocks = st.integers(NOW, NOW + 300)  # in any order, as when the system's clock is set back


@given(
    rows=st.lists(
        st.tuples(clocks, st.sampled_from("ab"), some(*KINDS), some(*ZONES)),
        min_size=5,
        max_size=25,
        unique_by=lambda row: row[0],
    ),
    chosen=st.builds(
        VisitSelection, cameras=some("a", "b"), kinds=some(*KINDS), zones=some(*ZONES), since=clocks
    ),
    newest_first=st.booleans(),
)
def test_pages_agree_with_brute_force(new_database, tmp_path_factory, rows, chosen, newest_first):
    expected = [
        id
        for id, (clock, camera, kinds, zones) in enumerate(rows, 1)
        if clock >= chosen.since
        and all(
            not of or set(of) & set(has)
            for of, has in ((chosen.cameras, [camera]), (chosen.kinds, kinds), (chosen.zones, zones))
        )
    ]
    with new_database() as database:
        store, found = VisitStore(database, tmp_path_factory.getbasetemp()), []
        for clock, camera, kinds, zones in rows:
            objects = (
                *(VisitObject(1, kind) for kind in kinds),
                VisitObject(2, events=tuple(("enter", z) for z in zones)),
            )
            database.write(*store.prepare(camera, Visit(clock, clock + 1, objects))[1])
        database.flush()
        while page := store.page(chosen, found[-1] if found else None, 3, newest_first):
            found += [visit["id"] for visit in page]
    assert found == sorted(expected, reverse=newest_first)


places = st.tuples(*[st.integers(0, 1000).map(lambda n: n / 1000)] * 2)


def place_at(path, times):
    stamps, xs, ys = zip(*path, strict=True)
    return np.stack([np.interp(times, stamps, xs), np.interp(times, stamps, ys)], axis=-1)


@given(st.lists(places, min_size=1, max_size=30))
def test_a_thinned_path_is_near_the_true_one_at_every_time(points):
    path = [(float(time), *point) for time, point in enumerate(points)]
    errors = place_at(thinned(path), range(len(points))) - points
    assert np.hypot(*errors.T).max() <= TOLERANCE + 1e-9


@given(st.lists(places, min_size=2, max_size=5))
def test_a_path_meets_a_region_when_a_fine_walk_along_it_does(points):
    region = [(0.2003, 0.2001), (0.8001, 0.3002), (0.5002, 0.5003), (0.6001, 0.9002)]
    path, times = (
        [(float(time), *point) for time, point in enumerate(points)],
        np.arange(0, len(points) - 1, 0.002),
    )
    walked = next(
        (t for t, at in zip(times, place_at(path, times), strict=True) if contains(region, at)), math.inf
    )
    met = first_meeting(path, region)
    assert (math.inf if met is None else met) == pytest.approx(walked, abs=0.003)
