"""What the tracker and the relations tell each other."""

from dataclasses import replace

import numpy as np
import pytest

from tests.relations.scenes import mostly, observed, through
from vidtrack import Blob, Box, Pipeline, Scene, Settings, State, Track, frame_from_image
from vidtrack.reasoning.floor import FloorPlacer
from vidtrack.reasoning.relations.filter import RelationalFilter
from vidtrack.reasoning.relations.model import load_model
from vidtrack.settings.relations import RelationSettings

CORNERS = [[0, 0], [1, 0], [1, 1], [0, 1]]
SCENE = Scene(floor={"pixels": (40 * np.array(CORNERS)).tolist(), "metres": CORNERS})
TIMES = np.arange(0, 12, 0.1)
FEET = through(TIMES, (0, 40 + 120j), (6, 340 + 120j), (12, 500 + 380j))


def tracked(**tables):
    """Two walk abreast and turn at 6 s, when the second goes unseen for 3 s."""

    def detect(frame):
        feet = FEET[frame.number - 1] + np.array([0] if 6 < frame.time < 9 else [0, 30])
        return [Blob(Box(foot.real - 12, foot.imag - 68, 24, 68), kind="person") for foot in feet]

    pipeline = Pipeline(Settings(**tables), scene=SCENE, detector=detect)
    image = np.full((480, 640, 3), 128, np.uint8)
    return [pipeline.process(frame_from_image(image, time, n)) for n, time in enumerate(TIMES.tolist(), 1)]


def last_ids(results):
    return {track.id for track in results[-1].tracks}


@pytest.mark.parametrize("identities", [False, True])
def test_a_member_who_turned_unseen_with_a_companion_is_known_again(identities):
    results = tracked(relations={"enabled": True}, identities={"enabled": identities})
    assert {track.serial for track in results[-1].tracks} == last_ids(results) == {1, 2}
    assert mostly(results, 10, 12) == {("together", 1, 2)}


def test_without_relations_that_member_is_lost():
    assert last_ids(tracked()) == {1, 3}


def test_an_error_on_the_floor_grows_with_distance():
    floor = FloorPlacer(Scene())
    near, far = (Track(id=1, box=Box(300, 100, h / 3, h), spread=(1, 1)) for h in (200, 50))
    assert floor.error_of(far) > 4 * floor.error_of(near) > 0
    assert floor.error_of(replace(far, spread=(0, 0))) == 0


@pytest.mark.parametrize(("spread", "least", "most"), [(0.01, 0.3, 1.0), (2.0, 0.0, 0.03)])
def test_a_partly_hidden_place_is_believed_as_far_as_the_tracker_is_sure(spread, least, most):
    running = RelationalFilter(load_model("pedestrians"), RelationSettings(), 0, lambda t: t.spread[0])
    *before, last = observed(np.arange(0, 4, 0.2), np.zeros(20, complex), error=0)
    jumped = Track(id=1, state=State.OCCLUDED, position=(1.0, 0.0), spread=(spread, spread))
    for result in *before, replace(last, tracks=(jumped,)):
        running.observe(result)
    assert least < running.estimate(1, last.time)[0][0] < most
