"""All the groundings of one rule, as an array with an axis for each free variable."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from vidtrack.reasoning.logic.formulas import (
    EQUALS,
    Atom,
    Domains,
    Exists,
    Formula,
    Joined,
    Not,
    Term,
    Truth,
    atoms_in,
    expand,
    truth_of,
)
from vidtrack.reasoning.logic.model import GroundAtom, Predicate, Rule


class Grid:
    def __init__(self, rule: Rule, predicates: Mapping[str, Predicate], domains: Domains) -> None:
        self.rule = rule
        self._predicates = predicates
        self._choices = {name: domains[kind] for name, kind in rule.types.items()}
        self._positions = {kind: {c: at for at, c in enumerate(names)} for kind, names in domains.items()}
        self.shape = tuple(len(self._choices[name]) for name in rule.free)

    def atom_count(self) -> int:
        """How many atoms one grounding has, once its quantifiers are written out."""

        def count(formula: Formula) -> int:
            match formula:
                case Not(part):
                    return count(part)
                case Joined(_, parts):
                    return sum(map(count, parts))
                case Exists(variables, part):
                    return count(part) * math.prod(len(self._choices[name]) for name in variables)
            return 1

        return count(self.rule.formula)

    def expanded(self) -> Formula:
        return expand(self.rule.formula, self._choices)

    def constants(self, term: Term) -> np.ndarray:
        """The constant that a term means in each grounding."""
        if not term.is_variable:
            return np.full((1,) * len(self.shape), term.name)
        names = np.array([term.shifted(name) for name in self._choices[term.name]], str)
        return names.reshape([len(names) if name == term.name else 1 for name in self.rule.free])

    def positions(self, term: Term, kind: str) -> np.ndarray:
        """Where in its type's constants a term is, in each grounding; -1 where it is none of them."""
        names = self.constants(term)
        return np.array([self._positions[kind].get(name, -1) for name in names.flat], int).reshape(
            names.shape
        )

    def table(self, predicate: str, values: Mapping[GroundAtom, float]) -> np.ndarray:
        """A predicate's values, with an axis per argument. Atoms about other constants are passed over."""
        positions = [self._positions[kind] for kind in self._predicates[predicate].types]
        table = np.zeros([len(each) for each in positions])
        for (name, constants), value in values.items():
            if name == predicate and all(map(dict.__contains__, positions, constants)):
                table[tuple(map(dict.__getitem__, positions, constants))] = value
        return table

    def pick(self, table: np.ndarray, atom: Atom) -> Any:
        """Each grounding's entry in a table with an axis per argument; 0 beyond the table."""
        index = tuple(map(self.positions, atom.terms, self._predicates[atom.predicate].types))
        picked = table[index] if table.size else np.zeros((1,) * len(self.shape), table.dtype)
        for positions in index:
            if (positions < 0).any():
                picked = picked * (positions >= 0)
        return picked

    def equality(self, atom: Atom) -> Truth:
        return truth_of(self.constants(atom.terms[0]) == self.constants(atom.terms[1]))

    def in_range(self) -> np.ndarray:
        """False for the groundings that step off the end of a type, as t+1 does at the last time."""
        inside = np.ones(self.shape, bool)
        for atom in atoms_in(self.rule.formula):
            for term in atom.terms:
                if term.offset and term.name in self.rule.free and atom.predicate != EQUALS:
                    inside &= self.positions(term, self.rule.types[term.name]) >= 0
        return inside

    def binding(self, index: tuple[int, ...]) -> str:
        pairs = zip(self.rule.free, index, strict=True)
        return ", ".join(f"{name} = {self._choices[name][at]}" for name, at in pairs)
