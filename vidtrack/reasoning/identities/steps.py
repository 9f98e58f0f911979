"""The paper's preprocessing: from the tracker's frames to coarse steps of evidence about regions."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from vidtrack.reasoning.identities.floor_plan import FloorPlan, Shares
from vidtrack.reasoning.identities.following import Stretch
from vidtrack.reasoning.identities.tracklets import Census, Tracklet, Trail
from vidtrack.records import Result, Size, State, Track
from vidtrack.settings.identities import IdentitySettings

_MOST_EMPTY_STEPS = 75  # of a pause in the input; by then beliefs have settled
_SILENCE = 60.0  # seconds without a word of a track, after which it is taken to have ended
_ROUNDING = 1e-6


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
    start: bool
    born: tuple[int, ...]
    present: Mapping[int, Presence]
    tracklets: Mapping[int, Tracklet]  # of each track that may yet change
    names: Mapping[int, str]  # by key; a named track is a first track
    told: Mapping[int, str]  # by key: the region of a new goal


class _Goal(NamedTuple):
    time: float
    key: int
    region: str


class Preprocessor:
    def __init__(self, settings: IdentitySettings, plan: FloorPlan, calibrated: bool) -> None:
        self._settings, self._plan, self._calibrated = settings, plan, calibrated
        self._awaited = {person.track: person for person in settings.people}
        for goal in (goal for person in settings.people for goal in person.goals):
            plan.region_named(goal.zone)  # a mistake shows now, not when the person first does
        self.names: dict[int, str] = {}  # by key
        self.numbers: dict[int, int] = {}  # of the tracks that go on, by the tracker's id
        self._numbering = count(1)
        self._stretches: dict[int, Stretch] = {}
        self._last: Step | None = None
        self._goals: list[_Goal] = []
        self._census = Census()
        self._due: float | None = None
        self._size: Size | None = None

    def tell(self, key: int, zone: str, time: float) -> None:
        self._goals.append(_Goal(time, key, self._plan.region_named(zone)))
        self._goals.sort(key=lambda goal: goal.time)

    def observe(self, result: Result) -> Iterator[Step]:
        """The steps that have fallen due."""
        length = self._settings.step
        self._due = result.time if self._due is None else self._due
        skipped = max(int((result.time - self._due + _ROUNDING) // length), 0)
        for index in range(max(skipped - _MOST_EMPTY_STEPS, 0), skipped):
            yield self._take_step(self._due + index * length)
        self._due += skipped * length
        self._follow(result)
        if result.time + _ROUNDING >= self._due:
            self._due += length
            yield self._take_step(result.time)

    def is_active(self, number: int, time: float) -> bool:
        """Whether the track is in sight, and strong enough to be evidence."""
        stretch = self._stretches.get(number)
        if stretch is None or stretch.ended or not stretch.observed:
            return False
        strong = stretch.last.confidence >= self._settings.least_confidence
        # Being hidden by another lowers a track's confidence, but is no reason to doubt that it is there.
        vouched = (
            stretch.last.parent is not None and self._last is not None and number in self._last.tracklets
        )
        return time - stretch.mentioned < self._settings.step and (strong or vouched)

    def preview(self, time: float) -> Step:
        """The step that would be taken if one were due now."""
        admitted = self._last.tracklets if self._last else {}
        present = {n: presence for n in self._stretches if (presence := self._presence(n, time))}
        tracklets = {
            number: stretch.trail.tracklet(self._census.surroundings)
            for number, stretch in self._stretches.items()
            if number in admitted or number in present
        }
        waiting = self._stretches.keys() - tracklets.keys()
        return Step(
            time=time,
            start=self._last is None,
            born=tuple(number for number in tracklets if number not in admitted),
            present=present,
            tracklets=tracklets,
            names=dict(self.names),
            told={key: region for when, key, region in self._goals if when <= time and key not in waiting},
        )

    def _take_step(self, time: float) -> Step:
        step = self._last = self.preview(time)
        self._census.learn([step.tracklets[n] for n, presence in step.present.items() if presence.active])
        self._goals = [goal for goal in self._goals if goal.time > time or goal.key not in step.told]
        self._stretches = {
            number: stretch
            for number, stretch in self._stretches.items()
            if not stretch.ended and time - stretch.mentioned < _SILENCE
        }
        return step

    def _follow(self, result: Result) -> None:
        self._size, contrast = result.size, self._census.surroundings.contrast
        self.numbers = {track: number for track, number in self.numbers.items() if number in self._stretches}
        for track in result.tracks:
            stretch = self._stretches.get(self.numbers.get(track.id, 0))
            if stretch is None or not stretch.follow(track, result, self._plan, contrast):
                self._begin(track, result.time)

    def _begin(self, track: Track, time: float) -> None:
        number = self.numbers[track.id] = next(self._numbering)
        novel = track.state is State.NEW and bool(track.serial)
        self._stretches[number] = Stretch(Trail(number, self._calibrated, novel), track, time)
        if person := self._awaited.pop(track.id, None):
            self.names[number] = person.name
            for goal in person.goals:
                self.tell(number, goal.zone, goal.time)

    def _presence(self, number: int, time: float) -> Presence | None:
        stretch, plan, last = self._stretches[number], self._plan, self._last
        if self.is_active(number, time):
            emerged = None if last and number in last.tracklets else plan.gateway(stretch.first, self._size)
            return Presence(True, plan.shares(stretch.last, self._size), emerged)
        if last and last.present.get(number, Presence()).active:
            return Presence(vanished=plan.gateway(stretch.last, self._size))
        return None
