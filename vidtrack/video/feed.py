"""What a camera's connection delivers, whatever the camera."""

from collections.abc import Callable, Generator
from typing import NamedTuple, Protocol

from av import Packet
from av.audio.stream import AudioStream
from av.video.stream import VideoStream

from vidtrack.records import Picture


class Arrival(NamedTuple):
    picture: Picture
    stamp: float | None = None  # seconds on the camera's clock, if it has one
    skipped: int = 0  # frames left undecoded just before this one
    keyframe: bool = True


class Tap(Protocol):
    """Is shown a connection's packets before they are decoded."""

    wants_sound: bool

    def connected(self, video: VideoStream, sound: AudioStream | None) -> None: ...

    def take(self, packet: Packet, is_sound: bool) -> None: ...

    def disconnected(self) -> None: ...


class Offline(Exception):
    """Why there are no pictures, in words that are safe to show."""

    def __init__(self, reason: str, *, refused: bool = False) -> None:
        super().__init__(reason)
        self.refused = refused  # cameras lock an account that keeps trying a wrong password


# It ends only by raising Offline. While it waits it yields None, so that it can be closed.
Connection = Generator[Arrival | None, None, None]
Feed = Callable[[], Connection]
