"""The model file: how each kind of object moves alone, and the activities that change that."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from vidtrack.settings.section import Section
from vidtrack.shipped import shipped_model
from vidtrack.text.toml import read_toml
from vidtrack.text.toml_writing import rounded, toml_key, toml_lines

SHIPPED = ("pedestrians", "ships")
ALONE = "alone"  # the phase of a pair that has nothing to do with each other
DEFAULT_KIND = "default"

Cue = Literal[
    "distance",
    "across",
    "along",
    "lead",
    "closing",
    "miss",
    "drift",
    "straying",
    "aligned",
    "slower",
    "faster",
    "quicker",
]
CUES: tuple[Cue, ...] = get_args(Cue)
Term = Literal[
    "bias", "belief", "history", "mutual", "distance", "slower", "miss", "passers", "lane", "traffic"
]
TERMS: tuple[Term, ...] = get_args(Term)

Name = Annotated[str, Field(pattern=r"^[^\W\d][\w-]{0,39}$")]
Signed = Annotated[float, Field(ge=-1e6, le=1e6)]
Amount = Annotated[float, Field(ge=0, le=1e6)]
Positive = Annotated[float, Field(ge=1e-9, le=1e6)]


class Kind(Section):
    """The speed-dependent acceleration table of one type of object."""

    speeds: tuple[Amount, ...] = Field(min_length=1, max_length=32)
    slowing: tuple[Signed, ...]  # mean acceleration against the motion, m/s²
    spread: tuple[Positive, ...]  # random change of velocity in one second, m/s
    agility: Amount = 1.0  # multiplies all steering

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if not len(self.speeds) == len(self.slowing) == len(self.spread):
            raise ValueError("speeds, slowing and spread must be equally long")
        if any(low >= high for low, high in pairwise(self.speeds)):
            raise ValueError("speeds must rise")
        return self


class Steering(Section):
    """How one role accelerates, on top of its kind's table."""

    match: Amount = 0.0  # towards the other's velocity, 1/s
    brake: Amount = 0.0  # towards standing still, 1/s
    pull: Amount = 0.0  # towards being `spacing` from the other, 1/s²
    spacing: Amount = 0.0  # m
    abreast: Amount = 0.0  # towards being neither ahead nor behind, 1/s²
    thrust: Signed = 0.0  # straight at the other, m/s²; negative is away
    noise: Positive = 1.0  # multiplies the table's spread


class Phase(Section):
    activity: Name
    relation: Name | None = None  # its name in the results; without one it is not reported
    group: bool = False  # whether the pair belongs to one group
    after: dict[Name, Amount] = Field(min_length=1)  # rates, 1/s, at which it follows other phases
    ends: Amount  # the rate at which the pair goes back to being alone
    opens: bool = True  # whether a pair can be in it when first seen, if it may follow `alone`
    swaps: Amount = 0.0  # the rate at which the roles are reconsidered
    odds: Annotated[float, Field(ge=-50, le=50)] = 0.0  # log odds against `alone` where all is typical
    when: dict[Cue, tuple[Signed, Positive, Positive]] = Field(default={})  # typical, spread below, above
    motion: tuple[Steering, ...] = Field(min_length=1, max_length=2)  # for both, or for each role
    shared: Annotated[float, Field(ge=0, le=0.99)] = 0.0  # correlation of the two random accelerations
    evidence: dict[Term, Signed] = Field(default={})  # weights: log odds that it is no coincidence
    joins: bool = False  # whether becoming one group confirms it


class RelationModel(Section):
    format: Literal[1] = 1
    about: str = ""
    step: Annotated[float, Field(ge=1e-3, le=1e6)]  # seconds between updates, at the least
    reach: Positive  # metres within which two objects are examined as a pair
    pace: Positive  # an ordinary speed, m/s
    spacing: Positive | None = None  # metres between companions; if given, each scene's own is measured
    noise: Positive  # the least error of an observed position, m
    absence: Positive  # seconds for which an unseen object is kept
    bond: dict[Term, Signed] = Field(default={})  # weights: log odds that a pair is of one group
    kinds: dict[str, Kind]
    roles: dict[Name, tuple[Name, Name]] = Field(default={})  # by activity
    phases: dict[Name, Phase] = Field(default={}, max_length=64)

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        if DEFAULT_KIND not in self.kinds:
            raise ValueError(f"a table [kinds.{DEFAULT_KIND}] is needed")
        if ALONE in self.phases:
            raise ValueError(f"the phase {ALONE} is built in; choose another name")
        for name, phase in self.phases.items():
            for earlier in phase.after.keys() - {ALONE, *self.phases.keys() - {name}}:
                raise ValueError(f"phase {name} comes after {earlier}, which is no other phase")
            if len(phase.motion) == 2 and phase.activity not in self.roles:
                raise ValueError(f"phase {name} has two motions, so [roles] must name {phase.activity}")
        return self

    @property
    def phase_names(self) -> list[str]:
        """In the order in which arrays index them; `alone` is 0."""
        return [ALONE, *self.phases]

    @property
    def grouped(self) -> np.ndarray:
        """For each phase, whether its pair belongs to one group."""
        return np.array([False, *(phase.group for phase in self.phases.values())])

    def kind_index(self, kind: str | None) -> int:
        names = [name.casefold() for name in self.kinds]
        wanted = (kind or "").casefold()
        return names.index(wanted if wanted in names else DEFAULT_KIND)

    def without_relations(self) -> Self:
        return self.model_copy(update={"phases": {}})


def model_path(name: str | Path) -> Path:
    return shipped_model(f"{name}.toml") if name in SHIPPED else Path(name)


def load_model(name: str | Path) -> RelationModel:
    """A shipped model by its name, or a file."""
    return read_toml(model_path(name), RelationModel)


def model_text(model: RelationModel) -> str:
    """The model as TOML, a cue to a line, with numbers to four digits."""
    values: dict[str, Any] = {"format": model.format} | rounded(model.model_dump(exclude_defaults=True), 4)
    tables = {"bond": values.pop("bond", {})}
    tables |= {f"kinds.{toml_key(name)}": kind for name, kind in values.pop("kinds").items()}
    tables["roles"] = values.pop("roles", {})
    for name, phase in values.pop("phases", {}).items():
        tables[f"phases.{toml_key(name)}"] = phase
        tables |= {f"phases.{toml_key(name)}.{part}": phase.pop(part, {}) for part in ("when", "evidence")}
    parts = (f"\n[{name}]\n{toml_lines(table)}\n" for name, table in tables.items() if table)
    return f"{toml_lines(values)}\n{''.join(parts)}"
