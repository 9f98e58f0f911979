"""The `[detection]` table."""

from pydantic import Field

from vidtrack.settings.section import Section


class DetectionSettings(Section):
    pixels: int = Field(default=110_000, ge=5_000, le=9_000_000)
    sensitivity: float = Field(default=1.0, ge=0.2, le=5)
    min_area: float = Field(default=0.0003, gt=0, lt=1)
    learning_seconds: float = Field(default=6.0, gt=0)
    fusion: bool = True
    stabilise: bool = True
