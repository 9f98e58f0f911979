"""The `[detector]` table."""

from pydantic import Field

from vidtrack.settings.section import Section


class DetectorSettings(Section):
    """The optional neural detector."""

    model: str | None = Field(default=None, min_length=1)  # The same as `--detector`.
    rate: float = Field(default=6.0, gt=0, le=100)  # The most searches in a second of video.
    budget: float = Field(default=0.25, gt=0, le=1)  # The share of one core that it may use on a live camera.
