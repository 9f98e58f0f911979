"""The `[tracking]` table."""

from vidtrack.settings.section import Section


class TrackingSettings(Section):
    causal: bool = False
