"""The crossings of one line."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from vidtrack.kinds import Kind
from vidtrack.reasoning.zones.footing import Footing
from vidtrack.reasoning.zones.visits import Change
from vidtrack.records import Point
from vidtrack.scene import Line


@dataclass(slots=True)
class _Approach:
    foot: Point
    cleared: int = 0  # the side on which it last stood clear of the line: 1, -1, or 0 for neither yet
    passes: int = 0  # since then, steps between the line's ends: +1 for each inwards, -1 for each outwards


class Crossings:
    """Finds an object that was clear of one side, passed between the ends, and is clear of the other.

    A line drawn from left to right counts downwards as `in`.
    """

    def __init__(self, start: Point, end: Point) -> None:
        self._start, self._end = start, end
        self._approaches: dict[int, _Approach] = {}

    def step(self, id: int, footing: Footing) -> str | None:
        """The direction of the crossing that this step completes, if any."""
        approach = self._approaches.setdefault(id, _Approach(footing.foot))
        side = self._side(footing.foot)
        if side != self._side(approach.foot) and self._between_ends(approach.foot, footing.foot):
            approach.passes += side
        approach.foot = footing.foot
        if any(self._side(point) != side for point in footing.around):
            return None
        crossed = approach.cleared == -side and approach.passes * side > 0
        approach.cleared, approach.passes = side, 0
        if not crossed:
            return None
        return "in" if side > 0 else "out"

    def forget(self, id: int) -> None:
        self._approaches.pop(id, None)

    def _side(self, point: Point) -> int:
        return 1 if _turn(self._start, self._end, point) > 0 else -1

    def _between_ends(self, before: Point, after: Point) -> bool:
        return _turn(before, after, self._start) * _turn(before, after, self._end) <= 0


class LineCounter:
    """A line that counts some kinds only keeps an object's crossings until its kind is known."""

    def __init__(self, line: Line, mirrored: bool) -> None:
        self.line = line
        self.counts: Counter[str] = Counter()
        self._crossings = Crossings(line.end, line.start) if mirrored else Crossings(line.start, line.end)
        self._uncounted: dict[int, list[str]] = defaultdict(list)

    def step(self, id: int, footing: Footing, kind: Kind | None) -> Iterator[Change]:
        line = self.line
        if direction := self._crossings.step(id, footing):
            self._uncounted[id].append(direction)
        if line.kinds and kind is None:
            return
        for direction in self._uncounted.pop(id, ()):
            if not line.kinds or kind in line.kinds:
                self.counts[direction] += 1
                yield "cross", {"line": line.name, "direction": direction, "count": self.counts[direction]}
                if line.one_way not in (None, direction):
                    yield "wrong_way", {"line": line.name, "direction": direction}

    def forget(self, id: int) -> None:
        self._crossings.forget(id)
        self._uncounted.pop(id, None)


def _turn(a: Point, b: Point, c: Point) -> float:
    """Positive where c lies on one side of the way from a to b, negative on the other."""
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
