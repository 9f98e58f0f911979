"""What a user says about a camera's view: the floor, zones and lines."""

from pathlib import Path
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator, model_validator

from vidtrack.errors import InputError
from vidtrack.records import NO_BOX, Point, Size, Track
from vidtrack.scene import polygons
from vidtrack.scene.parts import Floor, Line, Zone
from vidtrack.settings.section import Section
from vidtrack.text import limits
from vidtrack.text.messages import quoted, suggestion
from vidtrack.text.toml import read_toml
from vidtrack.text.validation import FaultAt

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

    @field_validator("units", mode="before")
    @classmethod
    def _any_spelling(cls, units: object) -> object:
        return units.strip().lower().replace("meters", "metres") if isinstance(units, str) else units

    @field_validator("zones", "lines")
    @classmethod
    def _names_differ(cls, items: tuple[Zone | Line, ...]) -> tuple[Zone | Line, ...]:
        names = [item.name for item in items]
        for place, name in enumerate(names):
            if name in names[:place]:
                raise FaultAt((place,), "this name is used twice; rename one")
        return items

    @field_validator("zones")
    @classmethod
    def _neighbours_exist(cls, zones: tuple[Zone, ...]) -> tuple[Zone, ...]:
        names = [zone.name for zone in zones]
        for place, zone in enumerate(zones):
            if unknown := sorted(set(zone.neighbours or ()) - set(names)):
                cause = f"no zone is named {quoted(unknown[0])}; {suggestion(unknown[0], names)}"
                raise FaultAt((place, "neighbours"), cause)
        return zones

    @model_validator(mode="after")
    def _units_fit(self) -> Self:
        outlines = {("zones", place): zone.polygon for place, zone in enumerate(self.zones)}
        outlines |= {("lines", place): (line.start, line.end) for place, line in enumerate(self.lines)}
        for location, points in outlines.items():
            if self.units == "fraction" and (np.clip(points, *_FRACTIONS) != points).any():
                remedy = 'put units = "pixels" or "metres" at the top of the file'
                raise FaultAt(location, f"lies far outside the picture, which runs from 0 to 1; {remedy}")
        for place, zone in enumerate(self.zones):
            if (zone.private or zone.ignore) and self.units == "metres" and not self.floor:
                cause = "a private or ignored zone in metres needs a [floor] to place it in the picture"
                raise FaultAt(("zones", place), cause)
        return self


def _touch(first: Zone, second: Zone) -> bool:
    reach = _TOUCHING * min(polygons.extent(first.polygon), polygons.extent(second.polygon))
    return polygons.gap(first.polygon, second.polygon) <= reach


def load_scene(path: str | Path) -> Scene:
    """Read a TOML scene file."""
    return read_toml(path, Scene, limits.SCENE_BYTES)
