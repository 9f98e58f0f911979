import numpy as np
import pytest

from vidtrack.reasoning.routines.exact import ExactFilter
from vidtrack.reasoning.routines.hierarchy import Hierarchy
from vidtrack.reasoning.routines.learn import learn_model
from vidtrack.reasoning.routines.paths import Walk
from vidtrack.scene import Scene, Zone

SPOTS = {"door": (0, 0), "desk": (12, 1), "lift": (12, -1)}
CORNERS = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
SCENE = Scene(
    units="metres",
    zones=[Zone(name=name, polygon=(spot + CORNERS).tolist(), landmark=True) for name, spot in SPOTS.items()],
)
SPEEDS = {"desk": 0.7, "lift": 1.9}


def walk(goal, rng):
    """Both ways share their first 8 m; only the speed differs."""
    along = np.arange(0, 12.2, 0.2 * SPEEDS[goal] * rng.uniform(0.9, 1.1))
    points = np.column_stack([along, np.interp(along, [8, 11], [0, SPOTS[goal][1]])])
    return Walk(0.2 * np.arange(len(along)), points + rng.normal(0, 0.03, points.shape))


@pytest.mark.parametrize("goal", SPEEDS)
def test_speed_tells_apart_two_ways_through_the_same_cells(goal):
    rng = np.random.default_rng(0)
    model = learn_model([walk(each, rng) for each in [*SPEEDS] * 10], SCENE, cell=0.3, tick=0.2).model
    hierarchy, points = Hierarchy(model), walk(goal, rng).points
    places = model.grid.places(points[points[:, 0] < 5])
    exact = ExactFilter(hierarchy.hhmm, places[0])
    for place in places[1:]:
        exact.update(place)
    reading = hierarchy.read(exact.stages(), places)
    assert reading.step == f"door_to_{goal}"
    assert reading.step_probability > 0.7
