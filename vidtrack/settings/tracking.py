"""The `[tracking]` table."""

import logging

from pydantic import Field, field_validator

from vidtrack.settings.section import Section


class TrackingSettings(Section):
    causal: bool = False  # The same as `--causal`.
    # How long evidence is gathered before an object gets an id.
    confirm_seconds: float = Field(default=0.3, ge=0, le=10)
    lost_seconds: float = Field(default=1.6, ge=0, le=60)  # How long a vanished object is sought.
    # How long an object is kept wholly behind another.
    hidden_seconds: float = Field(default=4.0, ge=0, le=600)
    # It has no effect, and gives a warning.
    absent_seconds: float = Field(default=3.0, ge=0, le=60, exclude=True)
    patches: bool = True  # Match by colour patches too.
    axioms: bool = True  # Reason about who hides whom.
    size_model: bool = True  # Use the usual height at each row of the picture.

    @field_validator("absent_seconds")
    @classmethod
    def _has_no_effect(cls, seconds: float) -> float:
        logging.getLogger(__name__).warning(
            "tracking.absent_seconds has no effect, and can be removed: whoever leaves the picture exits"
        )
        return seconds
