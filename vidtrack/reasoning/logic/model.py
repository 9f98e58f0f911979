"""What a rules file and an evidence file hold."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from vidtrack.reasoning.logic.formulas import Atom, Formula

GroundAtom = tuple[str, tuple[str, ...]]  # predicate, constants


@dataclass(frozen=True, slots=True)
class Predicate:
    name: str
    types: tuple[str, ...]
    functional: tuple[int, ...] = ()  # the arguments marked !, which the others determine
    numeric: bool = False  # a known number that scales weights, not a truth


@dataclass(frozen=True, slots=True, eq=False)
class Rule:
    formula: Formula
    weight: float | None  # None where the rule is hard
    scale: Atom | None  # a numeric atom that multiplies the weight
    types: Mapping[str, str]  # of every variable
    free: tuple[str, ...]  # the variables that no quantifier binds
    text: str
    place: str

    def __str__(self) -> str:
        return f"the rule `{self.text}` ({self.place})"


@dataclass(slots=True)
class Constants:
    """The constants of each type, in the order in which they were first met."""

    by_type: dict[str, dict[str, None]] = field(default_factory=dict)

    def add(self, kind: str, names: Iterable[str]) -> None:
        self.by_type.setdefault(kind, {}).update(dict.fromkeys(names))

    def of(self, kind: str) -> list[str]:
        return list(self.by_type.get(kind, ()))


@dataclass(slots=True)
class Model:
    predicates: dict[str, Predicate] = field(default_factory=dict)
    rules: list[Rule] = field(default_factory=list)
    constants: Constants = field(default_factory=Constants)


@dataclass(slots=True)
class Evidence:
    truths: dict[GroundAtom, bool | None] = field(default_factory=dict)  # None: declared unknown
    chances: dict[GroundAtom, float] = field(default_factory=dict)  # soft evidence
    numbers: dict[GroundAtom, float] = field(default_factory=dict)
    constants: Constants = field(default_factory=Constants)


def spelled(atom: GroundAtom) -> str:
    """As it would be written in a file."""
    predicate, constants = atom
    words = (
        c if c.lstrip("-").isdecimal() or (c.isidentifier() and c[0].isupper()) else f'"{c}"'
        for c in constants
    )
    return f"{predicate}({','.join(words)})"
