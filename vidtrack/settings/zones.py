"""The `[zones]` table."""

from vidtrack.settings.section import Section


class ZoneSettings(Section):
    """Zones and lines."""
