"""Places where targets keep beginning and coming to nothing: water, leaves, a clock."""

from collections import deque

from vidtrack.tracking.edges import Edges, gaps
from vidtrack.tracking.target import Target

SECONDS = 4.0
REACH = 25.0  # pixels of the reduced picture
FALSE_STARTS = 4
MAX_REMEMBERED = 500


class Clutter:
    def __init__(self) -> None:
        self._starts: deque[Target] = deque(maxlen=MAX_REMEMBERED)

    def note(self, begun: list[Target], time: float) -> None:
        self._starts.extend(begun)
        while self._starts and time - self._starts[0].seen > SECONDS:
            self._starts.popleft()

    def surrounds(self, edges: Edges) -> bool:
        near = sum(not start.id and max(gaps(start.origin, edges)) < REACH for start in self._starts)
        return near > FALSE_STARTS
