import pytest

from benchmarks import lines
from vidtrack import Pipeline, Settings, open_video


@pytest.mark.parametrize("causal", [False, True])
def test_line_counts_on_pets09_are_within_a_tenth_of_the_truth(data, causal):
    every = lines.LINES | lines.GRID
    truth, counts = lines.count(lines.labelled(), every), lines.count(lines.tracked(causal), every)
    errors = {line: lines.error(counts, truth, [line]) for line in lines.LINES}
    errors["grid"] = lines.error(counts, truth, lines.GRID)
    assert max(errors.values()) <= 0.1, errors


@pytest.mark.parametrize("causal", [True, False])
def test_a_real_bag_is_reported_after_its_owner_has_walked_off(data, causal):
    pipeline = Pipeline(Settings().changed(tracking={"causal": causal}))
    with open_video(data / "clips" / "left-bag.avi") as source:
        events = [event for result in pipeline.run(source, keep_pictures=False) for event in result.events]
    [time] = [event.time for event in events if event.type == "left_behind"]
    assert time > 28
