"""Places where targets keep beginning and coming to nothing: water, leaves, a clock."""

from collections import deque

from vidtrack.tracking.edges import Edges, gaps, iou
from vidtrack.tracking.target import Target

SECONDS = 4.0
REACH = 25.0  # pixels of the reduced picture
FALSE_STARTS = 4
MAX_REMEMBERED = 500
REMNANT = 0.35  # of an object's area
SAME_BOX = 0.3  # overlap
LASTED_SECONDS = 0.5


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

    def is_all_that_is_left(self, target: Target) -> bool:
        """Whether a target has dwindled to a speck that was there before it came."""
        remnant = target.sighting
        if not remnant or remnant.crowded or remnant.area > REMNANT * target.area:
            return False
        lasting = [
            start for start in self._starts if not start.id and start.seen - start.born > LASTED_SECONDS
        ]
        return any(start is not target and iou(start.origin, remnant.edges) > SAME_BOX for start in lasting)
