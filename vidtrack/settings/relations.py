"""The `[relations]` table."""

from pydantic import Field

from vidtrack.settings.section import Section


class RelationSettings(Section):
    enabled: bool = False
    model: str = Field(default="pedestrians", min_length=1)  # "pedestrians", "ships" or a file
    particles: int = Field(default=100, ge=2, le=10_000)  # for each pair
    neighbours: int = Field(default=6, ge=1, le=50)  # with which each object is paired
    absence: float | None = Field(default=None, gt=0, le=86_400)  # seconds; the model's, unless set
