"""What a user says about a camera's view: the floor, zones and lines."""

from pathlib import Path
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from vidtrack.errors import InputError
from vidtrack.records import NO_BOX, Point, Size, Track
from vidtrack.scene import polygons
from vidtrack.scene.parts import Floor, Line, Zone
from vidtrack.settings.section import Section
from vidtrack.text import limits
from vidtrack.text.messages import quoted, suggestion
from vidtrack.text.toml import read_toml

__all__ = ["Floor", "Line", "Scene", "Zone", "load_scene"]

_TOUCHING = 0.01  # of the smaller zone's extent: outlines drawn by eye never meet exactly
_FRACTIONS = (-1, 2)  # an outline may overhang the picture; beyond this its units are wrong


class Scene(Section):
    format: Literal[1] = 1
    units: Literal["fraction", "pixels", "metres"] = "fraction"
    floor: Floor | None = None
    zones: tuple[Zone, ...] = Field(default=(), max_length=limits.ZONES)
    lines: tuple[Line, ...] = Field(default=(), max_length=limits.ZONES)

    def locate(self, track: Track, size: Size | None) -> Point:
        """The track's foot in the scene's units."""
        if self.units == "metres":
            return track.position
        if track.box != NO_BOX:
            x, y = track.box.left + track.box.width / 2, track.box.top + track.box.height
        elif self.floor:
            x, y = self.floor.to_pixels(track.position).tolist()
        else:
            raise InputError('the tracks are in metres but the scene is not; set units = "metres" in it')
        width, height = self._unit_in_pixels(size)
        return x / width, y / height

    def to_pixels(self, points: ArrayLike, size: Size | None) -> np.ndarray | None:
        """One point or (n, 2), from the scene's units. None for metres without a floor."""
        if self.units == "metres":
            return self.floor.to_pixels(points) if self.floor else None
        return np.asarray(points, float) * self._unit_in_pixels(size)

    def neighbours(self, zone: Zone) -> tuple[Zone, ...]:
        """The zones that can be reached from `zone`: those that it names, or else those that it touches."""
        others = [other for other in self.zones if other.name != zone.name]
        if zone.neighbours is not None:
            return tuple(other for other in others if other.name in zone.neighbours)
        return tuple(other for other in others if _touch(zone, other))

    def _unit_in_pixels(self, size: Size | None) -> Size:
        if self.units == "pixels":
            return 1, 1
        if size is None:
            raise InputError('the size of the picture is unknown; give the scene in units = "pixels"')
        return size

    @model_validator(mode="after")
    def _names_are_clear(self) -> Self:
        zone_names = [zone.name for zone in self.zones]
        for kind, names in (("zones", zone_names), ("lines", [line.name for line in self.lines])):
            if repeated := [name for name in names if names.count(name) > 1]:
                raise ValueError(f"two {kind} are named {quoted(repeated[0])}; rename one")
        for zone in self.zones:
            if unknown := sorted(set(zone.neighbours or ()) - set(zone_names)):
                remedy = suggestion(unknown[0], zone_names)
                raise ValueError(
                    f"{quoted(zone.name)} has the unknown neighbour {quoted(unknown[0])}; {remedy}"
                )
        return self

    @model_validator(mode="after")
    def _units_fit(self) -> Self:
        outlines = [(zone.name, zone.polygon) for zone in self.zones]
        for name, points in outlines + [(line.name, (line.start, line.end)) for line in self.lines]:
            if self.units == "fraction" and (np.clip(points, *_FRACTIONS) != points).any():
                raise ValueError(
                    f"{quoted(name)} lies far outside the picture, which runs from 0 to 1; "
                    'put units = "pixels" or "metres" at the top of the file'
                )
        for zone in self.zones:
            if (zone.private or zone.ignore) and self.units == "metres" and not self.floor:
                raise ValueError(
                    f"{quoted(zone.name)} is private or ignored, but metres cannot be placed in the picture; "
                    "add a [floor] or use other units"
                )
        return self


def _touch(first: Zone, second: Zone) -> bool:
    reach = _TOUCHING * min(polygons.extent(first.polygon), polygons.extent(second.polygon))
    return polygons.gap(first.polygon, second.polygon) <= reach


def load_scene(path: str | Path) -> Scene:
    """Read a TOML scene file."""
    return read_toml(path, Scene, limits.SCENE_BYTES)
