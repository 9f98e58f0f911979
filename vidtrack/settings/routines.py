"""The `[routines]` table."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from vidtrack.settings.section import Section


class RoutineSettings(Section):
    model: Path | None = None
    filter: Literal["exact", "jpdaf"] = "exact"  # jpdaf works out for itself which track is whose
    announce_at: float = Field(default=0.8, gt=0.5, lt=1)  # the probability that raises an event

    # For jpdaf alone.
    particles: int = Field(default=100, ge=10, le=10_000)
    detection_chance: float = Field(default=0.9, gt=0, lt=1)
    false_observations: float = Field(default=0.5, gt=0, le=100)  # expected in one frame
    unseen_seconds: float = Field(default=3.0, gt=0, le=60)  # after which a person is given up
