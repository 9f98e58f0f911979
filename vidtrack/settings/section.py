"""The base of every table that users write."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """Rejects unknown keys, so that a typing mistake is never silently ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)
