"""The `[output]` table."""

from vidtrack.settings.section import Section


class OutputSettings(Section):
    """The overlay and the exported video."""
