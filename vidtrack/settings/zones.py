"""The `[zones]` table."""

from pydantic import Field

from vidtrack.settings.section import Section


class ZoneSettings(Section):
    """Zones, lines and objects left behind."""

    margin: float = Field(default=0.15, ge=0, le=2)  # object heights by which a foot must clear an edge
    settle: float = Field(default=0.2, ge=0)  # seconds on the other side before entering or leaving counts
    left_after: float = Field(default=10.0, ge=0)  # seconds unattended; 0 reports no object left behind
