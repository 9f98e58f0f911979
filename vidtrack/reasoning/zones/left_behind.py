"""Objects that somebody put down and walked away from."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from vidtrack.records import NO_BOX, Box, State, Track

LOOK_BACK = 10.0  # seconds: a bag gets a track of its own only after its owner has stepped away
GLANCE = 0.25  # seconds between the boxes remembered for looking back
LONGEST_STEP = 1.0  # seconds; nothing is known of a longer gap between frames
SMALLER = 0.6  # an object is at most this part of its owner's height
REACH = 1.0  # owner heights within which somebody attends to it


@dataclass(slots=True)
class _Candidate:
    box: Box
    owner: int
    owner_height: float
    alone: float = 0.0  # seconds


class LeftObjects:
    """Finds tracks that begin where a much taller one has just been, never move, and are left alone."""

    def __init__(self, after: float) -> None:
        self._after = after
        self._time = 0.0
        self._past: deque[tuple[float, list[tuple[int, Box]]]] = deque()
        self._candidates: dict[int, _Candidate | None] = {}  # None: ruled out, or already reported

    def step(self, tracks: Sequence[Track], time: float) -> Iterator[tuple[Track, int]]:
        """Each object that has now been alone for long enough, with its owner's id."""
        tracks = [track for track in tracks if track.box != NO_BOX and track.state != State.EXIT]
        self._remember(tracks, time)
        elapsed, self._time = min(time - self._time, LONGEST_STEP), time
        for track in tracks:
            if track.id not in self._candidates:
                self._candidates[track.id] = self._put_down(track)
            candidate = self._candidates[track.id]
            if candidate is None:
                continue
            if _apart(track.box, candidate.box) > max(candidate.box.width, candidate.box.height):
                self._candidates[track.id] = None
                continue
            near = {other.id for other in tracks if _attends(other.box, candidate)}
            if candidate.owner in near:
                candidate.alone = 0.0
            elif not near and track.state != State.OCCLUDED:  # passers-by only pause the clock
                candidate.alone += elapsed
            if candidate.alone >= self._after:
                self._candidates[track.id] = None
                yield track, candidate.owner

    def forget(self, id: int) -> None:
        self._candidates.pop(id, None)

    def _remember(self, tracks: Sequence[Track], time: float) -> None:
        if not self._past or time - self._past[-1][0] >= GLANCE:
            self._past.append((time, [(track.id, track.box) for track in tracks]))
        while time - self._past[0][0] > LOOK_BACK:
            self._past.popleft()

    def _put_down(self, track: Track) -> _Candidate | None:
        for _, boxes in reversed(self._past):
            for id, box in boxes:
                if track.box.height <= SMALLER * box.height and _touch(track.box, box):
                    return _Candidate(track.box, id, box.height)
        return None


def _attends(box: Box, candidate: _Candidate) -> bool:
    taller = candidate.box.height <= SMALLER * box.height
    return taller and _apart(box, candidate.box) <= REACH * candidate.owner_height


def _apart(a: Box, b: Box) -> float:
    """The distance between two feet."""
    return math.hypot(a.left + a.width / 2 - b.left - b.width / 2, a.top + a.height - b.top - b.height)


def _touch(a: Box, b: Box) -> bool:
    across = a.left <= b.left + b.width and b.left <= a.left + a.width
    return across and a.top <= b.top + b.height and b.top <= a.top + a.height
