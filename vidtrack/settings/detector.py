"""The `[detector]` table."""

from pydantic import Field

from vidtrack.settings.section import Section


class DetectorSettings(Section):
    """The optional neural detector."""

    model: str | None = Field(default=None, min_length=1)  # an ONNX file, a folder or a hub id
    rate: float = Field(default=4.0, gt=0, le=100)  # pictures a second of video, at most
    budget: float = Field(default=0.25, gt=0, le=1)  # of one core, at most, on a live camera
