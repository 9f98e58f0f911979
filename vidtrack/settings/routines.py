"""The `[routines]` table."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from vidtrack.settings.section import Section


class RoutineSettings(Section):
    model: Path | None = None  # The same as `--routines`.
    # `"exact"` trusts the tracks' ids. With `"jpdaf"`, a routine survives a change of id.
    filter: Literal["exact", "jpdaf"] = "exact"
    announce_at: float = Field(default=0.8, gt=0.5, lt=1)  # The probability that raises an event.
    particles: int = Field(default=100, ge=10, le=10_000)  # This key and those below are for `"jpdaf"` alone.
    detection_chance: float = Field(default=0.9, gt=0, lt=1)  # The chance that a person is seen in a frame.
    false_observations: float = Field(default=0.5, gt=0, le=100)  # How many are expected in a frame.
    unseen_seconds: float = Field(default=3.0, gt=0, le=60)  # When an unseen person is given up.
