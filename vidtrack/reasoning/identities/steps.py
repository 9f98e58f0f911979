"""The paper's preprocessing: from the tracker's frames to coarse steps of evidence about regions."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from vidtrack.reasoning.identities.floor_plan import FloorPlan, Shares
from vidtrack.reasoning.identities.sightings import Sighting, Trail
from vidtrack.records import Result, Size, State, Track
from vidtrack.settings.identities import IdentitySettings

_MOST_EMPTY_STEPS = 75  # of a pause in the input; by then beliefs have settled
_SILENCE = 5.0  # seconds without a word of a track, after which it has ended
_ROUNDING = 1e-6
CUT = [1.0]


class Presence(NamedTuple):
    """One track in one step."""

    active: bool = False
    regions: Shares = ()
    emerged: str | None = None
    vanished: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """Tracks are numbered from 1 as they begin. A person's key is the number of their first track."""

    time: float
    start: bool = False
    born: tuple[int, ...] = ()
    present: Mapping[int, Presence] = field(default_factory=dict)
    sightings: Mapping[int, Sighting] = field(default_factory=dict)  # of each track that may yet change
    names: Mapping[int, str] = field(default_factory=dict)  # by key; a named track is a first track
    told: Mapping[int, str] = field(default_factory=dict)  # by key: the region of a new goal


@dataclass(slots=True)
class _Followed:
    trail: Trail
    first: Track
    last: Track
    mentioned: float
    in_sight: bool = True
    ended: bool = False
    admitted: bool = False  # to a step
    was_active: bool = False


class Preprocessor:
    def __init__(self, settings: IdentitySettings, plan: FloorPlan, calibrated: bool) -> None:
        self._settings, self._plan, self._calibrated = settings, plan, calibrated
        self._known = {person.track: person for person in settings.people}
        for goal in (goal for person in settings.people for goal in person.goals):
            plan.region_named(goal.zone)
        self.names: dict[int, str] = {}
        self.numbers: dict[int, int] = {}  # of the tracks that go on, by the tracker's id
        self._followed: dict[int, _Followed] = {}
        self._goals: list[tuple[float, int, str]] = []  # time, key, region
        self._count = 0
        self._due: float | None = None
        self._start = True
        self._time = 0.0
        self._size: Size | None = None

    def tell(self, key: int, zone: str, time: float) -> None:
        self._goals = sorted([*self._goals, (time, key, self._plan.region_named(zone))], key=lambda g: g[0])

    def observe(self, result: Result) -> Iterator[Step]:
        """The steps that have fallen due."""
        length = self._settings.step
        self._due = result.time if self._due is None else self._due
        skipped = max(int((result.time - self._due + _ROUNDING) // length), 0)
        for index in range(min(skipped, _MOST_EMPTY_STEPS)):
            yield self._take_step(self._due + index * length)
        self._due += skipped * length
        self._follow(result)
        if result.time + _ROUNDING >= self._due:
            self._due += length
            yield self._take_step(result.time)

    def in_sight(self, number: int) -> bool:
        """Whether the track is observed, and strong enough to be evidence."""
        followed = self._followed.get(number)
        return followed is not None and self._is_active(followed, self._time)

    def preview(self, time: float) -> Step:
        """The step that would be taken if one were due now."""
        present = {
            number: presence
            for number, followed in self._followed.items()
            if (presence := self._presence(followed, time))
        }
        included = {n: f for n, f in self._followed.items() if f.admitted or n in present}
        waiting = self._followed.keys() - included.keys()
        return Step(
            time=time,
            start=self._start,
            born=tuple(number for number, followed in included.items() if not followed.admitted),
            present=present,
            sightings={number: followed.trail.sighting() for number, followed in included.items()},
            names=dict(self.names),
            told={key: region for when, key, region in self._goals if when <= time and key not in waiting},
        )

    def _take_step(self, time: float) -> Step:
        step = self.preview(time)
        self._start = False
        self._goals = [goal for goal in self._goals if goal[0] > time or goal[1] not in step.told]
        for number, followed in list(self._followed.items()):
            followed.admitted |= number in step.present
            followed.was_active = number in step.present and step.present[number].active
            if followed.ended or time - followed.mentioned > max(_SILENCE, 2 * self._settings.step):
                del self._followed[number]
        return step

    def _follow(self, result: Result) -> None:
        self._time, self._size = result.time, result.size
        self.numbers = {track: number for track, number in self.numbers.items() if number in self._followed}
        for track in result.tracks:
            followed = self._followed.get(self.numbers.get(track.id, 0))
            observed = track.state is not State.OCCLUDED or track.parent is not None
            if followed and observed and not followed.in_sight and track.state is not State.EXIT:
                followed.ended |= result.time - followed.trail.last_seen > CUT[0]
            if followed is None or followed.ended:
                followed = self._begin(track, result.time)
            elif observed and (followed.in_sight or track.state is not State.EXIT):
                followed.trail.add(track, result.time)
                followed.last = track
            followed.mentioned, followed.in_sight = result.time, observed
            followed.ended = track.state is State.EXIT

    def _begin(self, track: Track, time: float) -> _Followed:
        self._count += 1
        number = self.numbers[track.id] = self._count
        followed = self._followed[number] = _Followed(Trail(number, self._calibrated), track, track, time)
        followed.trail.add(track, time)
        if person := self._known.pop(track.id, None):
            self.names[number] = person.name
            for goal in person.goals:
                self.tell(number, goal.zone, goal.time)
        return followed

    def _is_active(self, followed: _Followed, time: float) -> bool:
        recent = time - followed.mentioned < self._settings.step
        strong = followed.last.confidence >= self._settings.least_confidence
        return followed.in_sight and not followed.ended and recent and strong

    def _presence(self, followed: _Followed, time: float) -> Presence | None:
        if self._is_active(followed, time):
            emerged = None if followed.admitted else self._plan.gateway(followed.first, self._size)
            return Presence(True, self._plan.shares(followed.last, self._size), emerged)
        if followed.was_active:
            return Presence(vanished=self._plan.gateway(followed.last, self._size))
        return None
