"""The `[zones]` table."""

from pydantic import Field

from vidtrack.settings.section import Section


class ZoneSettings(Section):
    """Zones, lines and objects left behind."""

    # How far a foot must clear an edge, in heights of the object (1.7 m without a box).
    margin: float = Field(default=0.15, ge=0, le=2)
    settle: float = Field(default=0.2, ge=0)  # How long it must stay across a zone's edge.
    # How long an object must be alone to be left behind. 0 reports none.
    left_after: float = Field(default=10.0, ge=0)
