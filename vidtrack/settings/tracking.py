"""The `[tracking]` table."""

import logging
from functools import cache

from pydantic import Field, field_validator

from vidtrack.settings.section import Section

_ABSENT_SECONDS = 3.0  # every saved file holds this default, so it is no choice of the user's


class TrackingSettings(Section):
    causal: bool = False  # The same as `--causal`.
    # How long evidence is gathered before an object gets an id.
    confirm_seconds: float = Field(default=0.3, ge=0, le=10)
    lost_seconds: float = Field(default=1.6, ge=0, le=60)  # How long a vanished object is sought.
    # How long an object is kept wholly behind another.
    hidden_seconds: float = Field(default=4.0, ge=0, le=600)
    # It has no effect. Any other value gives a warning.
    absent_seconds: float = Field(default=_ABSENT_SECONDS, ge=0, le=60)
    patches: bool = True  # Match by colour patches too.
    axioms: bool = True  # Reason about who hides whom.
    size_model: bool = True  # Use the usual height at each row of the picture.

    @field_validator("absent_seconds")
    @classmethod
    def _has_no_effect(cls, seconds: float) -> float:
        if seconds != _ABSENT_SECONDS:
            _warn_of_absent_seconds()
        return seconds


@cache
def _warn_of_absent_seconds() -> None:
    logging.getLogger(__name__).warning(
        "tracking.absent_seconds has no effect, and can be removed: whoever leaves the picture exits"
    )
