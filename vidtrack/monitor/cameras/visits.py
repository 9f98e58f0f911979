"""Gathering a camera's tracks into visits: stretches of activity, each with its objects and best picture."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from vidtrack.monitor.config import VisitConfig
from vidtrack.monitor.messages import Visit, VisitObject, VisitPath
from vidtrack.monitor.paths import Waypoint, foot_of, fractions_of, thinned
from vidtrack.records import Box, Event, Point, Result, Size, State, Track

AT_REST_AFTER = 60.0  # seconds without moving, after which an object, such as a parked car, is no activity
MOVE = 0.3  # of an object's own size
KIND_SECONDS = 1.0  # for which a kind must have held, so that a first wrong guess alerts nobody
KIND_WAIT = 3.0  # seconds after which alerts wait no longer for an object's kind
BETTER_VIEW = 1.2  # times the best so far
SHORTEST_WAIT, LONGEST_WAIT = 0.5, 10.0  # seconds between reports of an open visit
LONGEST_STEP = 1.0  # seconds that one frame can count for
_PASSIVE_EVENTS = {"exit", "leave", "occlusion", "split", "relation_end"}  # they befall objects at rest too


@dataclass(slots=True)
class _Motion:
    """Of a track in view, in a visit or not."""

    anchor: Point
    moved: float
    age: float = 0.0
    kind_seconds: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))

    def follow(self, track: Track, time: float, step: float) -> None:
        centre = _centre(track.box)
        self.age += step
        if math.dist(centre, self.anchor) > MOVE * math.sqrt(track.box.width * track.box.height):
            self.anchor, self.moved = centre, time
        if track.kind:
            self.kind_seconds[track.kind] += step

    @property
    def kind(self) -> str | None:
        kind = max(self.kind_seconds, key=self.kind_seconds.__getitem__, default=None)
        return kind if kind and self.kind_seconds[kind] >= KIND_SECONDS - 1e-6 else None


@dataclass(slots=True)
class _OpenVisit:
    began: float  # in the camera's own time, as are the next two
    active: float
    start: float  # by the clock, as is the next
    end: float
    continues: bool
    reported: float = -math.inf
    objects: dict[int, VisitObject] = field(default_factory=dict)
    waypoints: dict[int, list[Waypoint]] = field(default_factory=dict)  # of the objects still in view
    paths: list[VisitPath] = field(default_factory=list)  # finished, and not yet reported
    clips: dict[str, None] = field(default_factory=dict)
    best_view: float = 0.0
    changed: bool = True


class VisitLog:
    def __init__(
        self,
        config: VisitConfig,
        snapshot: Callable[[Sequence[Box]], bytes | None],
        send: Callable[[Visit], None],
    ) -> None:
        """`snapshot` gives a JPEG of the latest frame with some boxes marked, unless it is withheld."""
        self._config, self._snapshot, self._send = config, snapshot, send
        self._motions: dict[int, _Motion] = {}
        self._visit: _OpenVisit | None = None
        self._time = 0.0

    def active_tracks(self, result: Result) -> list[Track]:
        """The tracks that have moved or done something lately. Call it once for each result, before `add`."""
        step, self._time = min(result.time - self._time, LONGEST_STEP), result.time
        acting = {id for event in result.events if event.type not in _PASSIVE_EVENTS for id in event.ids}
        tracks = [track for track in result.tracks if track.state != State.EXIT]
        self._motions = {
            track.id: self._motions.get(track.id) or _Motion(_centre(track.box), result.time)
            for track in tracks
        }
        for track in tracks:
            self._motions[track.id].follow(track, result.time, step)
            if track.id in acting:
                self._motions[track.id].moved = result.time
        return [track for track in tracks if result.time - self._motions[track.id].moved < AT_REST_AFTER]

    def add(self, result: Result, active: list[Track], clock: float, clips: Iterable[str] = ()) -> None:
        """`clips` are the names of those that show this moment."""
        assert result.size is not None
        too_long = bool(self._visit and result.time - self._visit.began > self._config.longest)
        if too_long or (self._visit and not active and result.time - self._visit.active > self._config.gap):
            self.finish()
        if active and not self._visit:
            self._visit = _OpenVisit(result.time, result.time, clock, clock, continues=too_long)
        if not (visit := self._visit):
            return
        if active:
            visit.active, visit.end = result.time, clock
        in_view = Counter(self._motions[track.id].kind for track in active if track.state != State.OCCLUDED)
        for track in active:
            self._follow(visit, track, in_view)
            visit.waypoints.setdefault(track.id, []).append(
                (clock - visit.start, *foot_of(track.box, result.size))
            )
        for event in result.events:
            _note(visit, event)
        _end_paths(visit, visit.waypoints.keys() - self._motions.keys())
        if new_clips := [name for name in clips if name not in visit.clips]:
            visit.clips |= dict.fromkeys(new_clips)
            visit.changed = True
        if result.time - visit.reported >= SHORTEST_WAIT:
            self._report_news(visit, active, result.size)

    def finish(self) -> None:
        if visit := self._visit:
            self._visit = None
            _end_paths(visit, list(visit.waypoints))
            self._report(visit)

    def _follow(self, visit: _OpenVisit, track: Track, in_view: Counter[str | None]) -> None:
        known = visit.objects.get(track.id)
        motion = self._motions[track.id]
        kind, label = motion.kind, track.label or (known.label if known else None)
        activities, events = (known.activities, known.events) if known else ((), ())
        if track.activity and track.activity not in activities:
            activities += (track.activity,)
        settled = kind is not None or motion.age >= KIND_WAIT
        at_once = max(in_view[kind], known.at_once if known and known.kind == kind else 1)
        if (now := VisitObject(track.id, kind, label, activities, events, settled, at_once)) != known:
            visit.objects[track.id], visit.changed = now, True

    def _report_news(self, visit: _OpenVisit, active: list[Track], size: Size) -> None:
        views = [(_view_of(track, size), track.box) for track in active if track.state != State.OCCLUDED]
        view, box = max(views, default=(0.0, None))
        if box and view > BETTER_VIEW * visit.best_view and (picture := self._picture_of(active)):
            visit.best_view = view
            self._report(visit, picture, fractions_of(box, size))
        elif visit.changed:
            self._report(visit, self._picture_of(active))
        elif self._time - visit.reported >= LONGEST_WAIT:
            self._report(visit)

    def _picture_of(self, tracks: list[Track]) -> bytes | None:
        return self._snapshot([track.box for track in tracks]) if tracks else None

    def _report(self, visit: _OpenVisit, picture: bytes | None = None, best_box: Box | None = None) -> None:
        self._send(
            Visit(
                start=visit.start,
                end=visit.end,
                open=visit is self._visit,
                continues=visit.continues,
                objects=tuple(visit.objects.values()),
                clips=tuple(visit.clips),
                paths=tuple(visit.paths),
                picture=picture,
                best_box=best_box,
            )
        )
        visit.reported, visit.changed, visit.paths = self._time, False, []


def _note(visit: _OpenVisit, event: Event) -> None:
    what = event.type, str(event.details.get("zone") or event.details.get("line") or "")
    for id in event.ids:
        if (known := visit.objects.get(id)) and what not in known.events:
            visit.objects[id], visit.changed = known._replace(events=(*known.events, what)), True


def _end_paths(visit: _OpenVisit, ids: Iterable[int]) -> None:
    for id in ids:
        visit.paths.append(VisitPath(id, visit.objects[id].kind, thinned(visit.waypoints.pop(id))))
        visit.objects[id], visit.changed = visit.objects[id]._replace(settled=True), True


def _centre(box: Box) -> Point:
    return box.left + box.width / 2, box.top + box.height / 2


def _view_of(track: Track, size: Size) -> float:
    """How well the frame shows an object. Larger is better, but whole and a person count for more."""
    left, top, width, height = fractions_of(track.box, size)
    whole = min(left, top, 1 - left - width, 1 - top - height) > 0.005
    return width * height * (4 if whole else 1) * (8 if track.kind == "person" else 1)
