"""The scene as the rules see it: a few regions, how they join, and how well each hides a person."""

import math
from collections import Counter

from vidtrack.errors import InputError
from vidtrack.reasoning.floor import PERSON_HEIGHT
from vidtrack.records import NO_BOX, Box, Point, Size, Track
from vidtrack.scene import Scene, polygons
from vidtrack.text.messages import quoted, suggestion

OUTSIDE, NO_REGION = "Outside", "None"
ELSEWHERE = "Elsewhere"  # in view, but in no zone
UNSEEN = "Unseen"  # behind something, in a scene that marks no hidden zone
_RESERVED = (OUTSIDE, NO_REGION, ELSEWHERE, UNSEEN)

FORESHORTENING = 0.5  # a step away from a raised camera, against a step across, in the picture
_HIDES = 0.5  # a zone with at least this chance of hiding a person is a hidden region
_SUREST_HIDING = 0.998  # short of 1, or whoever might once have slipped in would stay for ever
_UNSEEN_HIDING = 0.95
_STRADDLE = 0.25  # metres around its foot that a track stands on
_NEAR, _FAR = 0.6, 1.2  # metres: how far from a hidden zone a track that goes into it is lost
_COMPASS = [(math.cos(turn * math.tau / 8), math.sin(turn * math.tau / 8)) for turn in range(8)]

Shares = tuple[tuple[str, float], ...]  # regions, each with its share of a track


class FloorPlan:
    def __init__(self, scene: Scene, missed: float) -> None:
        self._scene = scene
        zones = [zone for zone in scene.zones if not zone.ignore]
        self._smallest_first = sorted(zones, key=lambda zone: polygons.area(zone.polygon))
        # A zone may be called "Outside" without being the world beyond the entrances.
        self._region_of = {z.name: f"zone {z.name}" if z.name in _RESERVED else z.name for z in zones}
        region = self._region_of

        hiding = {region[zone.name]: min(max(zone.hidden, missed), _SUREST_HIDING) for zone in zones}
        self.hidden = [region[zone.name] for zone in zones if zone.hidden >= _HIDES]
        self._hiding = [zone for zone in zones if zone.hidden >= _HIDES]
        self._entrances = [region[zone.name] for zone in zones if zone.entrance]
        doors = [
            (region[zone.name], region[other.name])
            for zone in zones
            for other in scene.neighbours(zone)
            if not other.ignore
        ]
        if not zones or any(zone.neighbours is None for zone in zones):
            doors += [(ELSEWHERE, region[zone.name]) for zone in zones if zone.neighbours is None]
            hiding[ELSEWHERE] = missed
        self._left_by_edges = not self._entrances
        if self._left_by_edges:
            self._entrances = [name for name in hiding if name not in self.hidden]
            if not self.hidden:
                doors += [(UNSEEN, name) for name in hiding]
                hiding[UNSEEN] = _UNSEEN_HIDING
        doors += [(OUTSIDE, name) for name in self._entrances]

        self.regions = [*hiding, OUTSIDE, NO_REGION]
        self.occlusion = {name: math.log(chance) for name, chance in hiding.items()}
        self.adjacent = {*doors, *((b, a) for a, b in doors), *((name, name) for name in self.regions)}

    def region_named(self, zone: str) -> str:
        if zone not in self._region_of:
            remedy = suggestion(zone, list(self._region_of)) if self._region_of else "give a scene file"
            raise InputError(f"a goal names the unknown zone {quoted(zone)}; {remedy}")
        return self._region_of[zone]

    def shares(self, track: Track, size: Size | None) -> Shares:
        """How the ground that a track stands on divides among regions. Empty where it is off the plan."""
        found = self._regions_around(track, size, _STRADDLE)
        if not found and ELSEWHERE in self.occlusion:
            return ((ELSEWHERE, 1.0),)
        return tuple(sorted((name, count / found.total()) for name, count in found.items()))

    def gateway(self, track: Track, size: Size | None) -> str | None:
        """Where a track that begins or ends here most plausibly comes from or goes to."""
        near, far = (self._regions_around(track, size, reach) for reach in (_NEAR, _FAR))
        at_edge = _at_edge(track, size) if size and track.box != NO_BOX else None
        for name, _ in near.most_common() + ([] if at_edge else far.most_common()):
            if name in self.hidden:
                return name
        if at_edge is False:
            if self._left_by_edges:
                return UNSEEN if UNSEEN in self.occlusion else None
            if len(_COMPASS) in far.values():
                return None  # deep in an entrance zone, far from any door
        return OUTSIDE if any(name in self._entrances for name, _ in self.shares(track, size)) else None

    def hidden_within(self, metres: float, track: Track, size: Size | None) -> bool:
        """Whether the track is this near to a hidden zone."""
        points = self._ring(track, size, metres)[::2] if self._hiding else ()
        return any(zone.contains(point) for point in points for zone in self._hiding)

    def _regions_around(self, track: Track, size: Size | None, metres: float) -> Counter[str]:
        found: Counter[str] = Counter()
        for point in self._ring(track, size, metres) if self._smallest_first else ():
            if zone := next((zone for zone in self._smallest_first if zone.contains(point)), None):
                found[self._region_of[zone.name]] += 1
        return found

    def _ring(self, track: Track, size: Size | None, metres: float) -> list[Point]:
        """Points on the floor around the track, in the scene's units."""
        tracks = track, _moved(track, metres, 0), _moved(track, 0, metres)
        (x, y), (x1, y1), (x2, y2) = (self._scene.locate(each, size) for each in tracks)
        return [(x + a * (x1 - x) + b * (x2 - x), y + a * (y1 - y) + b * (y2 - y)) for a, b in _COMPASS]


def _moved(track: Track, across: float, away: float) -> Track:
    (left, top, width, height), (x, y) = track.box, track.position
    pixels = height / PERSON_HEIGHT
    box = Box(left + across * pixels, top + away * pixels * FORESHORTENING, width, height)
    return Track(id=track.id, box=box, position=(x + across, y + away))


def _at_edge(track: Track, size: Size) -> bool:
    left, top, width, height = track.box
    return min(left, top, size[0] - left - width, size[1] - top - height) < min(width, height)
