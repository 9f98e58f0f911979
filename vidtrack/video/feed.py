"""What a camera's connection delivers, whatever the camera."""

from collections.abc import Callable, Generator
from typing import NamedTuple

from vidtrack.records import Picture


class Arrival(NamedTuple):
    picture: Picture
    stamp: float | None = None  # seconds on the camera's clock, if it has one
    skipped: int = 0  # frames left undecoded just before this one
    keyframe: bool = True


class Offline(Exception):
    """Why there are no pictures, in words that are safe to show."""

    def __init__(self, reason: str, *, refused: bool = False) -> None:
        super().__init__(reason)
        self.refused = refused  # cameras lock an account that keeps trying a wrong password


# It ends only by raising Offline. While it waits it yields None, so that it can be closed.
Connection = Generator[Arrival | None, None, None]
Feed = Callable[[], Connection]
