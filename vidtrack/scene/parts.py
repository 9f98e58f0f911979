"""The tables of a scene file: the floor, zones and lines."""

import unicodedata
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from vidtrack.kinds import Kind
from vidtrack.records import Point
from vidtrack.scene import homography, polygons
from vidtrack.settings.section import Section
from vidtrack.text import limits
from vidtrack.text.validation import FaultAt

_WORST_FIT = 0.2  # of the extent of the control points: more than any lens explains


def _pair(value: Any) -> Any:
    if isinstance(value, str | dict) or not hasattr(value, "__len__") or len(value) != 2:
        raise ValueError("a point is two numbers, such as [0.25, 0.5]")
    return tuple(value)


def _within_limits(point: Point) -> Point:
    if max(map(abs, point)) > limits.COORDINATE:
        raise ValueError(f"coordinates must be within {limits.COORDINATE:g} of 0")
    return point


def _tidy_name(name: str) -> str:
    name = unicodedata.normalize("NFC", name).strip()
    if not 0 < len(name) <= limits.NAME_CHARACTERS or any(unicodedata.category(c) == "Cc" for c in name):
        raise ValueError(f"a name is one line of 1 to {limits.NAME_CHARACTERS} characters")
    return name


def _listed(kinds: Any) -> Any:
    words = [kinds] if isinstance(kinds, str) else kinds
    return (
        [w.strip().lower() if isinstance(w, str) else w for w in words] if isinstance(words, list) else words
    )


Place = Annotated[Point, BeforeValidator(_pair), AfterValidator(_within_limits)]
Name = Annotated[str, AfterValidator(_tidy_name)]
Kinds = Annotated[tuple[Kind, ...], BeforeValidator(_listed), Field(min_length=1)]


class Floor(Section):
    """Points of a flat floor: where each is in the picture, and where on the floor."""

    pixels: tuple[Place, ...] = Field(min_length=4, max_length=limits.CONTROL_POINTS)
    metres: tuple[Place, ...] = Field(min_length=4, max_length=limits.CONTROL_POINTS)

    @field_validator("pixels", "metres")
    @classmethod
    def _span_a_plane(cls, points: tuple[Point, ...]) -> tuple[Point, ...]:
        if homography.collinear(points):
            raise ValueError("the control points are collinear; give four of which no three are on one line")
        return points

    @model_validator(mode="after")
    def _correspond(self) -> Self:
        if len(self.pixels) != len(self.metres):
            raise ValueError(f"{len(self.pixels)} pixels but {len(self.metres)} metres; give one for each")
        if np.abs(self.pixels).max() <= 1:
            raise FaultAt(("pixels",), "these look like fractions; the floor is in pixels whatever the units")
        misses = np.linalg.norm(self.to_metres(self.pixels) - self.metres, axis=1)
        if misses.max() > _WORST_FIT * polygons.extent(self.metres):
            raise ValueError(f"no flat floor comes within {misses.max():.1f} m of all the points; check each")
        return self

    def to_metres(self, points: ArrayLike) -> np.ndarray:
        """One point or (n, 2), from pixels."""
        return homography.project(homography.fit(self.pixels, self.metres)[0], points)

    def to_pixels(self, points: ArrayLike) -> np.ndarray:
        """One point or (n, 2), from metres."""
        return homography.project(homography.fit(self.pixels, self.metres)[1], points)


class Zone(Section):
    name: Name
    polygon: tuple[Place, ...] = Field(min_length=3, max_length=limits.POLYGON_POINTS)
    ignore: bool = False
    private: bool = False
    loiter_after: float | None = Field(default=None, gt=0, strict=True)  # seconds
    landmark: bool = False
    entrance: bool = False
    hidden: float = Field(default=0.0, ge=0, le=1)  # the chance of being unseen there; true is 1
    neighbours: tuple[Name, ...] | None = None  # None: the zones that it touches
    kinds: Kinds | None = None  # those that it counts; None: all
    one_way: Place | None = None  # the direction that is allowed

    @field_validator("one_way")
    @classmethod
    def _points_somewhere(cls, way: Point | None) -> Point | None:
        if way == (0, 0):
            raise ValueError("this is no direction; [1, 0] is to the right and [0, 1] is down")
        return way

    @field_validator("polygon")
    @classmethod
    def _encloses_something(cls, polygon: tuple[Point, ...]) -> tuple[Point, ...]:
        if edges := polygons.crossing_edges(polygon):
            raise ValueError(
                f"the polygon crosses itself, in the edges that leave points {edges[0] + 1} and "
                f"{edges[1] + 1}; list the points in order round the outline"
            )
        if polygons.area(polygon) <= 1e-9 * polygons.extent(polygon) ** 2:
            raise ValueError("the polygon has no area; its points must not all lie on one line")
        return polygon

    def contains(self, point: Point) -> bool:
        """`point` is in the scene's units. The outline counts as inside."""
        return polygons.contains(self.polygon, point)


class Line(Section):
    """In a file, `start` and `end` are `from` and `to`."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    name: Name
    start: Place = Field(alias="from")
    end: Place = Field(alias="to")
    kinds: Kinds | None = None  # those that it counts; None: all
    one_way: Literal["in", "out"] | None = None  # the direction that is allowed

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if self.start == self.end:
            raise ValueError("from and to are the same point")
        return self
