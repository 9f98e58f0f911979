import numpy as np
import pytest

from benchmarks.relations.pedestrians import spans_of
from tests.relations.scenes import mostly, observed, rendezvous, run, through
from vidtrack.reasoning.relations.model import load_model
from vidtrack.reasoning.relations.verdicts import partition

TIMES = np.arange(0, 40, 0.2)


def stream(start):
    """One of many who walk along y = 0, in view for 16 s."""
    return np.where(abs(TIMES - start - 8) <= 8, 1.4 * (TIMES - start) + 0j, np.nan)


def told(results, *pair):
    return {r.relation for result in results for r in result.relations if {r.id_a, r.id_b} == set(pair)}


def test_one_bond_does_not_chain_two_groups():
    strangers = dict.fromkeys([(1, 3), (1, 4), (2, 4)], 0.05)
    assert partition({(1, 2): 0.95, (3, 4): 0.95, (2, 3): 0.9} | strangers) == [[1, 2], [3, 4]]


def test_sharing_a_busy_lane_is_not_following():
    assert "follow" in told(run(observed(TIMES, stream(20), stream(22))), 1, 2)
    others = [stream(start) for start in range(0, 20, 3)]
    assert told(run(observed(TIMES, stream(20), stream(22), *others)), 1, 2) == set()


@pytest.mark.parametrize("stops", [True, False])
def test_in_traffic_an_approach_is_told_once_the_two_meet_and_dated_from_its_start(stops):
    walker = through(TIMES, (22, 0j), (30, 10.4 + 0j), (40, 10.4 + 0j if stops else 23.4 + 0j))
    others = [stream(start) - 3j for start in range(0, 30, 2)]
    results = run(
        observed(TIMES, np.full(len(TIMES), 11 + 0.6j), np.where(TIMES < 22, np.nan, walker), *others)
    )
    assert told([result for result in results if result.time < 29], 1, 2) == set()
    spans = spans_of(results)[frozenset((1, 2))]
    assert [span.relation for span in spans] == (["approach", "meet"] if stops else [])
    if stops:
        assert spans[0].start < 26 and spans[0].end > 29


def test_a_model_without_weights_of_evidence_reports_the_filters_beliefs():
    model = load_model("pedestrians")
    phases = {name: phase.model_copy(update={"evidence": {}}) for name, phase in model.phases.items()}
    results = run(rendezvous(), model.model_copy(update={"bond": {}, "phases": phases}))
    assert (mostly(results, 3, 6.5), mostly(results, 9, 14)) == ({("approach", 1, 2)}, {("meet", 1, 2)})
