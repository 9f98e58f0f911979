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
        (Facts(previous=None, rival_weights=(0.8,)), "new"),
        (Facts(rival_weights=(-0.7,)), "overlaper"),
        (Facts(rival_weights=(-0.7, -0.1)), "overlaper"),
        (Facts(previous=State.OCCLUDED, rival_weights=(-0.7,)), "overlaper"),
        (Facts(rival_weights=(0.7,)), "occluded"),
        (Facts(rival_weights=(-0.3, 0.4)), "occluded"),
        (Facts(in_search_region=False), "occluded"),
        (Facts(previous=State.OCCLUDED, in_search_region=False), "occluded"),
        (Facts(previous=State.OCCLUDED), "reappear"),
        (Facts(expected=False, in_search_region=False), "exit"),
        (Facts(expected=False, previous=State.OCCLUDED), "exit"),
    ],
)
def test_state(facts, state):
    assert state_of(facts) == state
