"""The `[stream]` table."""

from vidtrack.settings.section import Section


class StreamSettings(Section):
    """Network cameras and webcams."""
