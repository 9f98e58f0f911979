"""The six states of Pathan et al., each as an axiom over weights and regions."""

from functools import lru_cache
from typing import NamedTuple

from vidtrack.records import State


class Facts(NamedTuple):
    """What is known about one object in one frame."""

    previous: State | None = State.NORMAL  # None if no earlier object explains it
    expected: bool = True  # it may still be in the scene
    in_search_region: bool = True  # foreground was found for it where it was predicted
    # The matching weight of each other object in the same conflicted region, as a log over its own.
    rival_weights: tuple[float, ...] = ()


def is_exit(it: Facts) -> bool:
    return not it.expected


def is_new(it: Facts) -> bool:
    return it.previous is None


def is_occluded(it: Facts) -> bool:
    """Behind another object, or, if nothing is found at all, behind the scene."""
    return not it.in_search_region or any(rival > 0 for rival in it.rival_weights)


def is_overlaper(it: Facts) -> bool:
    return it.in_search_region and bool(it.rival_weights) and max(it.rival_weights) <= 0


def is_reappear(it: Facts) -> bool:
    return it.previous is State.OCCLUDED and is_normal(it)


def is_normal(it: Facts) -> bool:
    return it.in_search_region and not it.rival_weights


_BY_PRECEDENCE = (
    (State.EXIT, is_exit),
    (State.NEW, is_new),
    (State.OCCLUDED, is_occluded),
    (State.OVERLAPER, is_overlaper),
    (State.REAPPEAR, is_reappear),
    (State.NORMAL, is_normal),
)


@lru_cache(maxsize=64)  # most objects are alone, and then have the same facts
def state_of(it: Facts) -> State:
    return next(state for state, holds in _BY_PRECEDENCE if holds(it))
