"""The `[stream]` table."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from vidtrack.settings.section import Section

_DAY = 86_400


class StreamSettings(Section):
    """Network cameras and webcams. Times are in seconds."""

    transport: Literal["tcp", "udp"] = "tcp"  # With `"udp"`, RTSP loses late packets instead of waiting.
    open_timeout: float = Field(default=10.0, gt=0, le=_DAY)  # How long a camera may take to answer.
    read_timeout: float = Field(default=5.0, gt=0, le=_DAY)  # How long it may send no picture.
    # How long it may send no keyframe. "Smart" codecs send one a minute.
    keyframe_timeout: float = Field(default=75.0, gt=0, le=_DAY)
    # How long it may repeat the same picture. 0 sets no limit.
    frozen_after: float = Field(default=60.0, ge=0)
    # The first wait between tries, which then doubles.
    first_retry: float = Field(default=0.25, gt=0, le=_DAY)
    longest_retry: float = Field(default=8.0, gt=0, le=_DAY)  # The longest wait.
    give_up_after: float | None = Field(default=None, ge=0)  # End with status 3 after this long offline.
    verify_certificate: bool | None = None  # It is on with av 19, or with either key below.
    ca_file: Path | None = None  # A PEM certificate to trust in place of the system's.
    # The name in it, if that is not the address's host.
    certificate_name: str | None = Field(default=None, pattern=r"^\w[\w.:-]*$")
    width: int | None = Field(default=None, gt=0, le=8192)  # The width to ask of a webcam.
    height: int | None = Field(default=None, gt=0, le=8192)  # The height to ask of it.
