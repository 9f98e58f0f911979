"""The `[relations]` table."""

from vidtrack.settings.section import Section


class RelationSettings(Section):
    enabled: bool = False
