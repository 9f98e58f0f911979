"""The `[relations]` table."""

from pydantic import Field

from vidtrack.settings.section import Section


class RelationSettings(Section):
    enabled: bool = False  # The same as `--relations`.
    model: str = Field(default="pedestrians", min_length=1)  # The same as `--model`.
    particles: int = Field(default=100, ge=2, le=10_000)  # Particles for each pair.
    neighbours: int = Field(default=6, ge=1, le=50)  # How many nearest objects each is paired with.
    # How long an unseen object is kept, in place of the model's value.
    absence: float | None = Field(default=None, gt=0, le=86_400)
