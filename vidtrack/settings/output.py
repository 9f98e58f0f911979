"""The `[output]` table."""

from pydantic import Field

from vidtrack.settings.section import Section


class OutputSettings(Section):
    """What the overlay shows, and how much of a recording a clip keeps."""

    panel: bool = True  # Draw the information panel.
    trails: bool = True  # Draw trails.
    trail_seconds: float = Field(default=3.0, gt=0, le=600)  # Their length.
    links: bool = True  # Join related objects.
    particles: bool = False  # Draw the relational filter's particles.
    zones: bool = True  # Outline zones. Private ones are blanked regardless.
    mask: bool = False  # Tint the foreground.
    states: bool = False  # Label every state, not only `occluded` and `reappear`.
    clip_before: float = Field(default=2.0, ge=0, le=3600)  # The time that `--clips` keeps before activity.
    clip_after: float = Field(default=2.0, ge=0, le=3600)  # The time that it keeps afterwards.
