"""The `[detection]` table."""

from vidtrack.settings.section import Section


class DetectionSettings(Section):
    pixels: int = 110_000
