"""The `[detection]` table."""

from pydantic import Field

from vidtrack.settings.section import Section


class DetectionSettings(Section):
    # The area to which pictures are reduced. Raise it for objects under 1/30 of the height.
    pixels: int = Field(default=110_000, ge=5_000, le=9_000_000)
    # From 0.2 to 5. Higher finds fainter objects, and more noise.
    sensitivity: float = Field(default=1.0, ge=0.2, le=5)
    min_area: float = Field(default=0.0003, gt=0, lt=1)  # The smallest object, as a share of the picture.
    learning_seconds: float = Field(default=6.0, gt=0)  # How long the background takes to follow slow change.
    fusion: bool = True  # Use texture, motion and shadow tests as well as colour.
    stabilise: bool = True  # Follow a shaking camera.
