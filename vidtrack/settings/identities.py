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
    enabled: bool = False
    rules: Path | None = None  # None: the shipped identities.mln
    step: float = Field(default=0.8, ge=0.1, le=10)  # seconds
    least_confidence: float = Field(default=0.5, ge=0, le=1)  # weaker tracks are no evidence
    missed: float = Field(default=0.1, gt=0, lt=1)  # the chance of being unseen where nothing hides
    particles: int = Field(default=50, ge=1, le=100_000)
    decide_after: float = Field(default=10.0, ge=0)  # seconds for which a link may still be revised
    remember_seconds: float = Field(default=1800.0, gt=0)
    remember_people: int = Field(default=16, ge=1, le=1000)  # who are out of sight
    population: int | None = Field(default=None, ge=1)  # how many people there are in all, if known
    people: tuple[KnownPerson, ...] = ()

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
