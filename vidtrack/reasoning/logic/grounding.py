"""From rules and evidence to the factors of a Markov network."""

import math
from collections.abc import Iterator
from functools import reduce

import numpy as np

from vidtrack.errors import InputError
from vidtrack.reasoning.logic.atoms import GroundAtoms
from vidtrack.reasoning.logic.elimination import Factor, too_large
from vidtrack.reasoning.logic.formulas import (
    EQUALS,
    FALSE,
    IFF,
    TRUE,
    UNKNOWN,
    Atom,
    Formula,
    Joined,
    Not,
    Setting,
    Truth,
    atoms_in,
    evaluate,
    simplify,
    truth_of,
    walk,
)
from vidtrack.reasoning.logic.grid import Grid
from vidtrack.reasoning.logic.model import Evidence, Model

MOST_SCREENED = 200_000_000  # atoms in all the groundings of one rule, which are handled as arrays
MOST_EXPANDED = 20_000  # atoms in one grounding
MOST_UNDECIDED = 400_000  # atoms in the groundings that the evidence leaves open, handled one by one
_WIDEST_FORMULA = 1024  # table entries; a wider formula is cut up


class Network:
    def __init__(self, model: Model, evidence: Evidence, atoms: GroundAtoms) -> None:
        self.sizes = list(atoms.sizes)
        self.factors: list[Factor] = []
        grids = [Grid(rule, model.predicates, atoms.domains) for rule in model.rules if rule.weight != 0]
        screened = [_OpenGroundings(grid, atoms) for grid in grids]
        if sum(each.count * each.grid.atom_count() for each in screened) + len(self.sizes) > MOST_UNDECIDED:
            raise too_large(
                f"{len(self.sizes):,} variables and {sum(each.count for each in screened):,} ground formulas "
                f"(the limit is {MOST_UNDECIDED:,} atoms in all)"
            )
        for groundings in screened:
            for formula, weight in groundings:
                self._add(formula, weight)
        for atom, chance in evidence.chances.items():
            if setting := atoms.setting(atom):
                self._add(setting, math.log(chance / (1 - chance)))

    def _add(self, formula: Formula, weight: float | None) -> None:
        scope = tuple(sorted({part.variable for part in walk(formula) if isinstance(part, Setting)}))
        if len(scope) > 3 and math.prod(self.sizes[variable] for variable in scope) > _WIDEST_FORMULA:
            self._add(self._stand_in(formula), weight)
            return
        values = dict(zip(scope, np.indices([self.sizes[v] for v in scope], sparse=True), strict=True))
        holds = evaluate(formula, lambda setting: truth_of(values[setting.variable] == setting.value)) == TRUE
        self.factors.append(Factor(scope, np.where(holds, 0, -np.inf) if weight is None else holds * weight))

    def _stand_in(self, formula: Formula) -> Formula:
        """One new variable that equals the formula, defined through a chain of narrow ones."""
        if isinstance(formula, Not):
            return Not(self._stand_in(formula.part))
        if not isinstance(formula, Joined):
            return formula

        def joined(left: Formula, right: Formula) -> Formula:
            both = Setting(len(self.sizes), 1)
            self.sizes.append(2)
            self._add(Joined(IFF, (both, Joined(formula.connective, (left, right)))), None)
            return both

        return reduce(joined, map(self._stand_in, formula.parts))


class _OpenGroundings:
    """The groundings of a rule that the evidence does not decide."""

    def __init__(self, grid: Grid, atoms: GroundAtoms) -> None:
        groundings, width = math.prod(grid.shape), grid.atom_count()
        if groundings * max(width, 1) > MOST_SCREENED or width > MOST_EXPANDED:
            raise too_large(f"{grid.rule} has {groundings:,} groundings of {width:,} atoms each")
        self.grid, self._atoms = grid, atoms
        self._formula = grid.expanded()
        truth, in_range = evaluate(self._formula, self._truth), grid.in_range()
        if grid.rule.weight is None and (broken := (truth == FALSE) & in_range).any():
            where = grid.binding(tuple(map(int, np.unravel_index(broken.argmax(), grid.shape))))
            raise InputError(f"the evidence breaks {grid.rule}{' where ' if where else ''}{where}")
        self._open = (truth == UNKNOWN) & in_range
        self.count = int(self._open.sum())

    def __iter__(self) -> Iterator[tuple[Formula, float | None]]:
        rule = self.grid.rule
        scales = self.grid.pick(self._atoms.numbers[rule.scale.predicate], rule.scale) if rule.scale else 1.0
        columns = {id(atom): self._leaves(atom) for atom in atoms_in(self._formula)}
        for row, scale in enumerate(self._listed(scales)):
            formula = simplify(self._formula, lambda atom, row=row: columns[id(atom)][row])  # type: ignore[misc]
            if not isinstance(formula, bool):
                yield formula, None if rule.weight is None else rule.weight * scale

    def _truth(self, atom: Atom) -> Truth:
        if atom.predicate == EQUALS:
            return self.grid.equality(atom)
        return self.grid.pick(self._atoms.truths[atom.predicate], atom)

    def _leaves(self, atom: Atom) -> list[Setting | bool]:
        truths = self._listed(self._truth(atom))
        if atom.predicate == EQUALS:
            return [truth > 0 for truth in truths]
        variables = self._listed(self.grid.pick(self._atoms.variables[atom.predicate], atom))
        values = self._listed(self.grid.pick(self._atoms.values[atom.predicate], atom))
        unknown = int(UNKNOWN)
        return [
            Setting(variable, value) if truth == unknown else truth > 0
            for truth, variable, value in zip(truths, variables, values, strict=True)
        ]

    def _listed(self, array: np.ndarray | float) -> list:
        return np.broadcast_to(array, self.grid.shape)[self._open].tolist()
