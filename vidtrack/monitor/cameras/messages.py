"""What passes between a camera's process and the main one, pickled over a private pipe."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from vidtrack.monitor.cameras.scene_in_use import SceneInUse
from vidtrack.monitor.config import CameraConfig, ClipConfig
from vidtrack.records import Size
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
    occupancy: dict[str, int] = field(default_factory=dict)
    frames: int = 0
    dropped: int = 0
    reconnects: int = 0
    live_pictures: int = 0  # encoded for the live view
    unrecorded: int = 0  # frames missing from clips because the encoder fell behind
    stalled: float = 0.0  # seconds for which a frame has been overdue
    problem: str | None = None


@dataclass(frozen=True)
class Sighting:
    event: dict[str, Any]  # as in events.jsonl
    clock: float
    clip: str | None = None
    clip_offset: float | None = None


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
