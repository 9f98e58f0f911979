"""The `[stream]` table."""

from typing import Literal

from pydantic import Field

from vidtrack.settings.section import Section

_DAY = 86_400


class StreamSettings(Section):
    """Network cameras and webcams. Times are in seconds."""

    transport: Literal["tcp", "udp"] = "tcp"  # of RTSP
    open_timeout: float = Field(default=10.0, gt=0, le=_DAY)
    read_timeout: float = Field(default=5.0, gt=0, le=_DAY)
    frozen_after: float = Field(default=60.0, ge=0)  # of the very same picture; 0 for never
    first_retry: float = Field(default=0.25, gt=0, le=_DAY)
    longest_retry: float = Field(default=8.0, gt=0, le=_DAY)
    give_up_after: float | None = Field(default=None, ge=0)
    width: int | None = Field(default=None, gt=0, le=8192)  # asked of a webcam
    height: int | None = Field(default=None, gt=0, le=8192)
