import numpy as np
import pytest

from vidtrack.tracking.model import shipped
from vidtrack.tracking.motion import X_SPEED, Y_SPEED, advance, correct
from vidtrack.tracking.targets import TARGET

SHAPE = 1000, 1000


def begun_at(boxes):
    targets, boxes = np.zeros(len(boxes), TARGET), np.array(boxes, float)
    targets["box"], targets["covariance"] = boxes, 1000 * np.eye(8)
    targets["mean"][:, :4] = np.hstack([(boxes[:, :2] + boxes[:, 2:]) / 2, boxes[:, 2:] - boxes[:, :2]])
    return targets


def step(targets, seconds, boxes, variances):
    advance(targets, seconds, SHAPE, shipped().tunings)
    correct(targets, np.arange(len(targets)), np.array(boxes, float), np.array(variances, float))


@pytest.mark.parametrize("steps", [[0.2] * 10, [1 / 60] * 120, [0.03, 0.3, 0.07] * 5])
def test_velocity_is_per_second_at_any_rate(steps):
    box = np.array([100, 100, 120, 150])
    targets = begun_at([box])
    for seconds, time in zip(steps, np.cumsum(steps), strict=True):
        step(targets, seconds, [box + np.tile([30, -10], 2) * time], [[4] * 4])
    assert targets["mean"][0, [X_SPEED, Y_SPEED]] == pytest.approx((30, -10), abs=0.5)


def test_filters_that_step_together_do_not_affect_each_other():
    random = np.random.default_rng(0)
    boxes = (
        np.tile(random.uniform(0, 200, (11, 2)), 2)
        + np.array([0, 0, 20, 50])
        + random.normal(0, 2, (5, 11, 4))
    )
    together, apart = begun_at(boxes[0]), begun_at(boxes[0])
    for measured in boxes[1:]:
        variances = random.uniform(1, 25, (11, 4))
        step(together, 0.1, measured, variances)
        for i in range(11):
            step(apart[i : i + 1], 0.1, measured[i : i + 1], variances[i : i + 1])
    for field in "mean", "covariance":
        np.testing.assert_allclose(together[field], apart[field], atol=1e-7)


def test_stepping_out_from_behind_a_wall_is_not_taken_for_growing():
    targets = begun_at([(100, 100, 104, 110)])
    for height in 20, 40, 80:  # as it steps out from behind a wall
        step(targets, 0.04, [(100, 100, 100 + height / 3, 100 + height)], [[1] * 4])
    for _ in range(12):  # in a crowd, where its size cannot be measured
        advance(targets, 0.04, SHAPE, shipped().tunings)
    assert targets["box"][0, 3] - targets["box"][0, 1] < 1.5 * 80
