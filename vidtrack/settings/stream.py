"""The `[stream]` table."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from vidtrack.settings.section import Section

_DAY = 86_400


class StreamSettings(Section):
    """Network cameras and webcams. Times are in seconds."""

    transport: Literal["tcp", "udp"] = "tcp"  # of RTSP
    open_timeout: float = Field(default=10.0, gt=0, le=_DAY)
    read_timeout: float = Field(default=5.0, gt=0, le=_DAY)
    keyframe_timeout: float = Field(default=75.0, gt=0, le=_DAY)  # "smart" codecs send one a minute
    frozen_after: float = Field(default=60.0, ge=0)  # of the very same picture; 0 for never
    first_retry: float = Field(default=0.25, gt=0, le=_DAY)
    longest_retry: float = Field(default=8.0, gt=0, le=_DAY)
    give_up_after: float | None = Field(default=None, ge=0)
    verify_certificate: bool | None = None  # by default on av 19 and later, and with either key below
    ca_file: Path | None = None  # trusted in place of the system's certificates
    certificate_name: str | None = Field(default=None, pattern=r"^\w[\w.:-]*$")  # if not the address's host
    width: int | None = Field(default=None, gt=0, le=8192)  # asked of a webcam
    height: int | None = Field(default=None, gt=0, le=8192)
