"""Entering, staying in and leaving one zone."""

from dataclasses import dataclass
from typing import Any

from vidtrack.reasoning.zones.footing import Footing
from vidtrack.scene import Scene, Zone

Change = tuple[str, dict[str, Any]]  # an event's type and details


def counted_zones(scene: Scene) -> list[Zone]:
    """Ignored and private zones report nothing, unless they were given a time for loitering."""
    return [zone for zone in scene.zones if zone.loiter_after or not (zone.ignore or zone.private)]


@dataclass(slots=True)
class _Visit:
    arrived: float
    last_inside: float
    entered: bool = False
    loitered: bool = False


class ZoneVisits:
    """An object enters once it has settled inside, and leaves once it has settled clear of the edge."""

    def __init__(self, zone: Zone, settle: float) -> None:
        self.zone = zone
        self._settle = settle - 1e-6  # times a whole number of frames apart differ by rounding
        self._visits: dict[int, _Visit] = {}
        self._clear_since: dict[int, float] = {}

    def __contains__(self, id: int) -> bool:
        return id in self._visits

    @property
    def occupancy(self) -> int:
        return sum(visit.entered for visit in self._visits.values())

    def step(self, id: int, footing: Footing, time: float) -> Change | None:
        if self.zone.contains(footing.foot):
            self._clear_since.pop(id, None)
            return self._stay(self._visits.setdefault(id, _Visit(time, time)), time)
        if id not in self._visits:
            return None
        if self._visits[id].entered:
            if any(map(self.zone.contains, footing.around)):
                self._clear_since.pop(id, None)
                return None
            if time - self._clear_since.setdefault(id, time) < self._settle:
                return None
        return self.end(id)

    def end(self, id: int) -> Change | None:
        self._clear_since.pop(id, None)
        visit = self._visits.pop(id, None)
        return self._change("leave", visit) if visit and visit.entered else None

    def _stay(self, visit: _Visit, time: float) -> Change | None:
        visit.last_inside = time
        dwell, loiter_after = time - visit.arrived, self.zone.loiter_after
        if not visit.entered:
            visit.entered = dwell >= self._settle
            return ("enter", {"zone": self.zone.name, "occupancy": self.occupancy}) if visit.entered else None
        if loiter_after is not None and dwell >= loiter_after and not visit.loitered:
            visit.loitered = True
            return self._change("loiter", visit)
        return None

    def _change(self, type: str, visit: _Visit) -> Change:
        dwell = round(visit.last_inside - visit.arrived, 2)
        return type, {"zone": self.zone.name, "occupancy": self.occupancy, "dwell": dwell}
