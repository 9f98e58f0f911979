"""The `[identities]` table."""

from vidtrack.settings.section import Section


class IdentitySettings(Section):
    enabled: bool = False
