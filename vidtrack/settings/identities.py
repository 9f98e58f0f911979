"""The `[identities]` table."""

from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from vidtrack.settings.section import Section


class Goal(Section):
    zone: str
    time: float = Field(default=0.0, ge=0)  # when the person sets off


class KnownPerson(Section):
    name: str = Field(pattern=r"^[^\x00-\x1f]{1,80}$")
    track: int = Field(ge=0)  # the id of their first track, as it is without identities
    goals: tuple[Goal, ...] = ()


class IdentitySettings(Section):
    enabled: bool = False  # The same as `--identities`.
    rules: Path | None = None  # Your own copy of `models/identities.mln`.
    # The time between steps. No zone should be crossed in much less.
    step: float = Field(default=0.8, ge=0.1, le=10)
    least_confidence: float = Field(default=0.5, ge=0, le=1)  # Weaker tracks are shown, but are no evidence.
    missed: float = Field(default=0.1, gt=0, lt=1)  # The least chance of being unseen for a step.
    particles: int = Field(default=50, ge=1, le=100_000)  # How many associations are kept.
    decide_after: float = Field(default=10.0, ge=0)  # When a link becomes final. A new goal adds a minute.
    remember_seconds: float = Field(default=1800.0, gt=0)  # How long an absent person without a name is kept.
    remember_people: int = Field(default=16, ge=1, le=1000)  # How many such people are kept.
    # How many people there are in all. Nobody is then forgotten.
    population: int | None = Field(default=None, ge=1)
    people: tuple[KnownPerson, ...] = ()  # Known people and their goals.

    @model_validator(mode="after")
    def _people_are_distinct(self) -> Self:
        for key in ("name", "track"):
            values = [getattr(person, key) for person in self.people]
            if repeated := [value for value in values if values.count(value) > 1]:
                raise ValueError(f"two people have the {key} {repeated[0]!r}; list each person once")
        if any(person.name == "Nobody" for person in self.people):
            raise ValueError("the rules keep the name Nobody for spurious tracks; choose another")
        if self.population is not None and self.population < len(self.people):
            raise ValueError("more people are listed than the population has; raise it")
        return self
