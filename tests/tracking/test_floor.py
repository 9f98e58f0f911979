"""Speed and heading while a lone object's own height is the only scale."""

import numpy as np
import pytest

from vidtrack.reasoning.floor import FOCAL_LENGTH, PERSON_HEIGHT, FloorPlacer
from vidtrack.records import Box, Result, Track
from vidtrack.scene import Scene

WIDTH, HEIGHT = 640, 480
TIMES = np.arange(0, 2, 0.1)


def placed(boxes):
    floor = FloorPlacer(Scene())
    results = (
        Result(number=number, time=time, size=(WIDTH, HEIGHT), tracks=(Track(id=1, box=box),))
        for number, (time, box) in enumerate(zip(TIMES, boxes, strict=True), 1)
    )
    return [floor.process(result).tracks[0] for result in results]


@pytest.mark.parametrize("order", [1, -1], ids=["entering", "leaving"])
def test_crossing_the_border_is_not_taken_for_a_sprint(order):
    feet = 15 + 70 * TIMES[::order]
    tracks = placed(Box(300, max(foot - 100, 0), 40, min(foot, 100)) for foot in feet)
    assert max(track.speed for track in tracks) < 6  # while only its feet show, it seems small and quick
    assert tracks[-1].heading == pytest.approx(270 if order == 1 else 90, abs=5)


def test_growing_steadily_is_coming_closer():
    heights = FOCAL_LENGTH * WIDTH * PERSON_HEIGHT / (10 - 1.4 * TIMES)
    track = placed(Box(300, HEIGHT / 2 - height, 40, height) for height in heights)[-1]
    assert (track.speed, track.heading) == pytest.approx((1.4, 270), rel=0.02)
