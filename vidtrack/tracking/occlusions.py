"""Occlusion and split: which objects have come to share a blob, and which have left one."""

from collections.abc import Sequence
from itertools import combinations

from vidtrack.tracking.edges import share_inside
from vidtrack.tracking.target import Target

Pair = tuple[Target, Target]

BEGINS_AT = 0.3  # of the smaller box; objects that merely touch hide nothing
ENDS_AT = 0.25
SETTLE_SECONDS = 0.12  # so that a blob that flickers apart is not a split


class Occlusions:
    def __init__(self) -> None:
        self._last_together: dict[Pair, float] = {}

    def update(self, targets: Sequence[Target], time: float) -> tuple[list[Pair], list[Pair]]:
        """The pairs whose occlusion begins now, and those that split now."""
        begun = []
        for pair in combinations(targets, 2):
            known = pair in self._last_together
            if _overlap(*pair) >= (ENDS_AT if known else BEGINS_AT):
                self._last_together[pair] = time
                if not known:
                    begun.append(pair)
        ended = [
            pair
            for pair, last in self._last_together.items()
            if time - last > SETTLE_SECONDS or any(target not in targets for target in pair)
        ]
        for pair in ended:
            del self._last_together[pair]
        return begun, [
            pair for pair in ended if all(target in targets and target.sighting for target in pair)
        ]

    def rivals_of(self, target: Target) -> list[Target]:
        return [b if a is target else a for a, b in self._last_together if target in (a, b)]


def _overlap(a: Target, b: Target) -> float:
    if a.sighting and b.sighting:
        together = bool(a.sighting.blobs & b.sighting.blobs)
    else:  # a detector has no box for what is hidden
        together = any(target.sighting and target.sighting.detected for target in (a, b))
    return max(share_inside(a.edges, b.edges), share_inside(b.edges, a.edges)) if together else 0.0
