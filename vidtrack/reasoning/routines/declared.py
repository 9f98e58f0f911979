"""Routines that the user spells out as sequences of steps."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from vidtrack.errors import InputError
from vidtrack.reasoning.routines.model import Stage, stage_name


def declared_stages(
    routine: str, ways: Sequence[Sequence[str]], steps: Mapping[str, tuple[str, str]]
) -> dict[str, Stage]:
    """A tree of stages in which every way is equally likely; ways that begin alike share their stages."""
    for way in ways:
        _check(routine, way, steps)
    passing = Counter(tuple(way[:length]) for way in ways for length in range(1, len(way) + 1))
    ending = Counter(tuple(way) for way in ways)
    uses: Counter[str] = Counter()
    names = {}
    for prefix in passing:
        uses[prefix[-1]] += 1
        names[prefix] = stage_name(prefix[-1], uses[prefix[-1]])
    return {
        names[prefix]: Stage(
            start=round(count / len(ways), 4) if len(prefix) == 1 else 0,
            end=round(ending[prefix] / count, 4),
            next={names[on]: round(passing[on] / count, 4) for on in passing if on[:-1] == prefix},
        )
        for prefix, count in passing.items()
    }


def _check(routine: str, way: Sequence[str], steps: Mapping[str, tuple[str, str]]) -> None:
    for step in way:
        if step not in steps:
            landmarks = ", ".join(dict.fromkeys(origin for origin, _ in steps.values()))
            raise InputError(
                f"the routine {routine!r} has the step {step!r}; "
                f"a step is LANDMARK_to_LANDMARK, between two of {landmarks}"
            )
    for before, after in pairwise(way):
        if steps[before][1] != steps[after][0]:
            raise InputError(
                f"in the routine {routine!r}, {after} does not begin where {before} ends; "
                "add the step between"
            )
