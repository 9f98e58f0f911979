"""The `[tracking]` table."""

from pydantic import Field

from vidtrack.settings.section import Section


class TrackingSettings(Section):
    causal: bool = False
    confirm_seconds: float = Field(default=0.3, ge=0, le=10)
    lost_seconds: float = Field(default=1.6, ge=0, le=60)
    hidden_seconds: float = Field(default=4.0, ge=0, le=600)
    absent_seconds: float = Field(default=3.0, ge=0, le=60)
    patches: bool = True
    axioms: bool = True
    size_model: bool = True
