import pytest

from vidtrack import State
from vidtrack.tracking.axioms import Facts, state_of


@pytest.mark.parametrize(
    ("facts", "state"),
    [
        (Facts(), "normal"),
        (Facts(previous=State.NEW), "normal"),
        (Facts(previous=State.OVERLAPER), "normal"),
        (Facts(previous=State.REAPPEAR), "normal"),
        (Facts(previous=None), "new"),
        (Facts(previous=None, weight=0.1, rival_weights=(0.9,)), "new"),
        (Facts(weight=0.9, rival_weights=(0.2,)), "overlaper"),
        (Facts(weight=0.9, rival_weights=(0.2, 0.8)), "overlaper"),
        (Facts(previous=State.OCCLUDED, weight=0.9, rival_weights=(0.2,)), "overlaper"),
        (Facts(weight=0.2, rival_weights=(0.9,)), "occluded"),
        (Facts(weight=0.5, rival_weights=(0.2, 0.9)), "occluded"),
        (Facts(in_search_region=False), "occluded"),
        (Facts(previous=State.OCCLUDED, in_search_region=False), "occluded"),
        (Facts(previous=State.OCCLUDED), "reappear"),
        (Facts(expected=False, in_search_region=False), "exit"),
        (Facts(expected=False, previous=State.OCCLUDED), "exit"),
    ],
)
def test_state(facts, state):
    assert state_of(facts) == state
