"""The records that pass between the stages."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple, Protocol

import numpy as np

Point = tuple[float, float]
Size = tuple[int, int]  # width, height


class Box(NamedTuple):
    """A rectangle in the pixels of the picture as a player shows it."""

    left: float
    top: float
    width: float
    height: float


NO_BOX = Box(0.0, 0.0, 0.0, 0.0)  # of a track known only by its place on the floor


class State(StrEnum):
    NEW = "new"
    NORMAL = "normal"
    OVERLAPER = "overlaper"
    OCCLUDED = "occluded"
    REAPPEAR = "reappear"
    EXIT = "exit"


class Picture(Protocol):
    """A frame's pixels, converted only on demand. Both arrays are cached: copy before drawing."""

    @property
    def size(self) -> Size:
        """As a player shows it, with rotation and aspect ratio applied."""

    def bgr(self) -> np.ndarray:
        """Full size and colour: uint8, (height, width, 3)."""

    def reduced(self, size: Size) -> np.ndarray:
        """Video-range Y, U and V planes averaged down to `size`: contiguous uint8, (3, height, width)."""


@dataclass(frozen=True, slots=True)
class Frame:
    number: int  # from 1
    time: float  # seconds from the start of the source
    picture: Picture


@dataclass(frozen=True, slots=True)
class Blob:
    """Something that a detector found in one frame."""

    box: Box
    confidence: float = 1.0
    kind: str | None = None  # "person", "vehicle" or "other", where the detector knows
    label: str | None = None  # the detector's own class, such as "truck"


@dataclass(frozen=True, slots=True, kw_only=True)
class Track:
    """One object in one frame."""

    id: int
    state: State = State.NORMAL
    box: Box = NO_BOX
    confidence: float = 1.0
    parent: int | None = None  # the overlaper that hides it
    position: Point = (0.0, 0.0)  # on the floor, in metres
    speed: float = 0.0  # metres a second
    heading: float = 0.0  # degrees from the floor's x axis towards its y axis, 0 to 360
    kind: str | None = None  # "person", "vehicle" or "other", or a table's own word; None while unsure
    appearance: np.ndarray | None = field(default=None, repr=False, compare=False)  # a colour histogram
    kind_probability: float | None = None  # None where nothing has estimated it
    label: str | None = None  # a detector's own class, such as "truck"
    activity: str | None = None  # people: "standing", "walking", "running"; the rest: "stopped", "moving"
    serial: int = field(default=0, repr=False, compare=False)  # the tracker's own number, whatever the id
    spread: Point = field(default=(0.0, 0.0), repr=False, compare=False)  # of its foot: deviations in pixels


@dataclass(frozen=True, slots=True)
class Event:
    time: float
    frame: int
    type: str
    ids: tuple[int, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)  # further keys of its JSON object


@dataclass(frozen=True, slots=True)
class Relation:
    """What two objects are doing together now. Where roles differ, a is the leader or passer."""

    relation: str
    id_a: int
    id_b: int
    probability: float
    roles: tuple[str, str] | None = None
    since: float | None = None  # when it began, if it has only now been confirmed


@dataclass(frozen=True, slots=True)
class Routine:
    """The step that an object is taking now, and the routine that the step belongs to."""

    id: int
    step: str
    step_probability: float
    routine: str | None = None
    routine_probability: float | None = None
    chances: Mapping[str, float] = field(default_factory=dict, repr=False, compare=False)  # of every routine


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    """All that is known at one instant. A track appears with the state `exit` once, as its last."""

    number: int
    time: float
    size: Size | None = None  # of the picture; None for tracks without one
    tracks: tuple[Track, ...] = ()
    events: tuple[Event, ...] = ()
    relations: tuple[Relation, ...] = ()
    routines: tuple[Routine, ...] = ()
    notes: tuple[str, ...] = ()  # lines for the information panel
    particles: Mapping[int, np.ndarray] = field(default_factory=dict, repr=False)  # id: (n, 2) pixels
    frame: Frame | None = field(default=None, repr=False)
    mask: np.ndarray | None = field(default=None, repr=False)  # foreground at reduced size, 0 or 255


class Detector(Protocol):
    """Anything that turns a frame into blobs, a supervision `Detections` or an array of corners."""

    def __call__(self, frame: Frame, /) -> Sequence[Blob] | Any: ...


class Reasoner(Protocol):
    """A stage after tracking. It sees every result once, in order, and returns it added to."""

    def process(self, result: Result, /) -> Result: ...
