"""The `[output]` table."""

from pydantic import Field

from vidtrack.settings.section import Section


class OutputSettings(Section):
    """What the overlay shows, and how much of a recording a clip keeps."""

    panel: bool = True
    trails: bool = True
    trail_seconds: float = Field(default=3.0, gt=0, le=600)
    links: bool = True
    particles: bool = False
    zones: bool = True
    mask: bool = False
    states: bool = False  # every state in the labels, and not only occluded and reappear
    clip_before: float = Field(default=2.0, ge=0, le=3600)  # seconds
    clip_after: float = Field(default=2.0, ge=0, le=3600)
