"""The `[output]` table."""

from pydantic import Field

from vidtrack.settings.section import Section


class OutputSettings(Section):
    """What the overlay shows."""

    panel: bool = True
    trails: bool = True
    trail_seconds: float = Field(default=3.0, gt=0, le=600)
    links: bool = True
    particles: bool = False
    zones: bool = True
    mask: bool = False
    states: bool = False  # every state in the labels, and not only occluded and reappear
