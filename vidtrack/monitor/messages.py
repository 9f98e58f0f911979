"""What passes between a camera's process and the main one, pickled over a private pipe."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from vidtrack.monitor.config import CameraConfig, ClipConfig, VisitConfig
from vidtrack.monitor.paths import Waypoint
from vidtrack.monitor.scene_in_use import SceneInUse
from vidtrack.records import Box, Size
from vidtrack.settings import Settings

HEAT_COLUMNS, HEAT_ROWS = 48, 36  # part of the stored format

CameraState = Literal["starting", "online", "offline", "finished", "restarting"]

# To a camera: an Assignment, then any number of SceneInUse and PictureRequest, then Stop.


@dataclass(frozen=True)
class Assignment:
    camera: CameraConfig
    key: str
    settings: Settings
    in_use: SceneInUse
    clips: ClipConfig
    clip_folder: Path
    visits: VisitConfig


@dataclass(frozen=True)
class PictureRequest:
    plain: bool  # without the overlay; private zones are blanked all the same


@dataclass(frozen=True)
class Stop:
    pass


# From a camera.


@dataclass(frozen=True)
class Status:
    """Sent every second. The totals are those of the present process."""

    state: CameraState = "starting"
    size: Size | None = None
    fps: float = 0.0
    objects: int = 0
    kinds: dict[str, int] = field(default_factory=dict)  # how many of the objects are of each
    occupancy: dict[str, int] = field(default_factory=dict)
    copying: bool = False  # whether a clip that began now would be the camera's own packets
    frames: int = 0
    dropped: int = 0
    reconnects: int = 0
    live_pictures: int = 0  # encoded for the live view
    unrecorded: int = 0  # frames missing from clips because the encoder fell behind
    stalled: float = 0.0  # seconds for which a frame has been overdue
    problem: str | None = None


@dataclass(frozen=True)
class TimedEvent:
    event: dict[str, Any]  # as in events.jsonl
    clock: float
    clip: str | None = None
    clip_offset: float | None = None


class VisitObject(NamedTuple):
    track: int
    kind: str | None = None
    label: str | None = None
    activities: tuple[str, ...] = ()
    events: tuple[tuple[str, str], ...] = ()  # the type of each, and its zone or line, or ""
    settled: bool = True  # False while its kind may soon be known
    at_once: int = 1  # the most of its kind in view with it; one person may have several tracks in turn


class VisitPath(NamedTuple):
    track: int
    kind: str | None
    points: list[Waypoint]  # in seconds from the visit's start


@dataclass(frozen=True)
class Visit:
    """A visit as it now stands. It is sent again as it changes, always with the same `start`."""

    start: float
    end: float
    objects: tuple[VisitObject, ...]
    open: bool = False
    continues: bool = False  # the one before, which had grown too long
    clips: tuple[str, ...] = ()
    paths: tuple[VisitPath, ...] = ()  # only those that have ended since it was last sent
    picture: bytes | None = None  # of this moment
    best_box: Box | None = None  # if that is its best picture so far, the object that makes it so


@dataclass(frozen=True)
class TrackSummary:
    summary: dict[str, Any]
    clock: float


@dataclass(frozen=True)
class Heat:
    seconds: dict[int, float]  # by cell, numbered row by row
    clock: float


@dataclass(frozen=True)
class ClipEnded:
    name: str
    seconds: float | None  # None if it was cut short


@dataclass(frozen=True)
class Jpeg:
    plain: bool
    data: bytes | None  # None before the first frame, and while pictures are withheld


@dataclass(frozen=True)
class Failure:
    """The last words of a process that cannot go on."""

    cause: str


@dataclass(frozen=True)
class CameraGone:
    """From the supervisor, between one process and the next."""
