"""First-order formulas, and their truth in three-valued logic over whole arrays of groundings."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import product
from typing import Any, NamedTuple

import numpy as np

# In this order "and" is the minimum, "or" the maximum, and "not" the difference from TRUE.
FALSE, UNKNOWN, TRUE = np.int8(0), np.int8(1), np.int8(2)
AND, OR, IFF = "^", "v", "<=>"
EQUALS = "="  # the predicate of the atom `x = y`

Truth = Any  # one of the three values, or an array of them
Domains = Mapping[str, Sequence[str]]  # the constants of each type


@dataclass(frozen=True, slots=True)
class Term:
    name: str
    is_variable: bool = False
    offset: int = 0  # as in t+1

    def shifted(self, constant: str) -> str:
        """The constant that the term means where its variable is `constant`."""
        if not self.offset:
            return constant
        return str(int(constant) + self.offset) if constant.lstrip("-").isdecimal() else ""


@dataclass(frozen=True, slots=True)
class Atom:
    predicate: str
    terms: tuple[Term, ...]
    place: str = field(default="", compare=False)  # file, line and column, for errors


class Setting(NamedTuple):
    """A ground atom: it says that a random variable takes a value."""

    variable: int
    value: int


@dataclass(frozen=True, slots=True)
class Not:
    part: Formula


@dataclass(frozen=True, slots=True)
class Joined:
    connective: str
    parts: tuple[Formula, ...]


@dataclass(frozen=True, slots=True)
class Exists:
    variables: tuple[str, ...]
    part: Formula


Formula = Atom | Setting | Not | Joined | Exists


def truth_of(holds: Any) -> Truth:
    return np.asarray(holds, np.int8) * TRUE


def walk(formula: Formula) -> Iterator[Formula]:
    yield formula
    if isinstance(formula, Joined):
        for part in formula.parts:
            yield from walk(part)
    elif isinstance(formula, Not | Exists):
        yield from walk(formula.part)


def atoms_in(formula: Formula) -> list[Atom]:
    return [part for part in walk(formula) if isinstance(part, Atom)]


def evaluate(formula: Formula, leaf: Callable[[Any], Truth]) -> Truth:
    """The truth of a formula, given that of its atoms. A quantifier is taken to range over one thing."""
    if isinstance(formula, Not):
        return TRUE - evaluate(formula.part, leaf)
    if isinstance(formula, Exists):
        return evaluate(formula.part, leaf)
    if not isinstance(formula, Joined):
        return leaf(formula)
    parts = (evaluate(part, leaf) for part in formula.parts)
    if formula.connective == AND:
        return reduce(np.minimum, parts, TRUE)
    if formula.connective == OR:
        return reduce(np.maximum, parts, FALSE)
    left, right = parts
    return (left - UNKNOWN) * (right - UNKNOWN) + UNKNOWN


def expand(formula: Formula, domains: Domains, bound: Mapping[str, str] | None = None) -> Formula:
    """The formula with each quantifier written out. `domains` gives the constants of each variable."""
    bound = bound or {}
    match formula:
        case Atom(terms=terms):
            terms = tuple(
                Term(term.shifted(bound[term.name])) if term.is_variable and term.name in bound else term
                for term in terms
            )
            return replace(formula, terms=terms)
        case Not(part):
            return Not(expand(part, domains, bound))
        case Joined(connective, parts):
            return Joined(connective, tuple(expand(part, domains, bound) for part in parts))
        case Exists(variables, part):
            choices = product(*(domains[name] for name in variables))
            bindings = ({**bound, **dict(zip(variables, choice, strict=True))} for choice in choices)
            return Joined(OR, tuple(expand(part, domains, binding) for binding in bindings))
    return formula


def simplify(formula: Formula, leaf: Callable[[Any], Formula | bool]) -> Formula | bool:
    """What is left of a formula without quantifiers once `leaf` has replaced or decided its atoms."""
    if isinstance(formula, Not):
        return _negated(simplify(formula.part, leaf))
    if not isinstance(formula, Joined):
        return leaf(formula)
    parts = [simplify(part, leaf) for part in formula.parts]
    undecided = tuple(part for part in parts if not isinstance(part, bool))
    decided = [part for part in parts if isinstance(part, bool)]
    if formula.connective == IFF and decided:
        other = undecided[0] if undecided else decided[1]
        return other if decided[0] else _negated(other)
    decisive = formula.connective == OR
    if decisive in decided:
        return decisive
    if len(undecided) < 2:
        return undecided[0] if undecided else not decisive
    return Joined(formula.connective, undecided)


def _negated(formula: Formula | bool) -> Formula | bool:
    return not formula if isinstance(formula, bool) else Not(formula)
