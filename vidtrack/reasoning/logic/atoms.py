"""The ground atoms of a model: which are known, and the random variables behind the rest."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from vidtrack.errors import InputError
from vidtrack.reasoning.logic.elimination import too_large
from vidtrack.reasoning.logic.formulas import FALSE, TRUE, UNKNOWN, Setting, truth_of
from vidtrack.reasoning.logic.model import Evidence, GroundAtom, Model, Predicate, spelled

MOST_ATOMS = 10_000_000


class GroundAtoms:
    """Tables by predicate, with an axis per argument. A functional predicate's atoms share variables."""

    def __init__(self, model: Model, evidence: Evidence, queried: Collection[str]) -> None:
        kinds = {kind for predicate in model.predicates.values() for kind in predicate.types}
        self.domains = {
            kind: list(dict.fromkeys(model.constants.of(kind) + evidence.constants.of(kind)))
            for kind in kinds
        }
        self._positions = {
            kind: {c: at for at, c in enumerate(names)} for kind, names in self.domains.items()
        }
        self._predicates = model.predicates
        shapes = {name: [len(self.domains[k]) for k in p.types] for name, p in model.predicates.items()}
        if (count := sum(map(math.prod, shapes.values()))) > MOST_ATOMS:
            raise too_large(f"{count:,} ground atoms (the limit is {MOST_ATOMS:,})")

        self.numbers = {name: np.zeros(shapes[name]) for name, p in model.predicates.items() if p.numeric}
        for atom, number in evidence.numbers.items():
            self.numbers[atom[0]][self._index(atom)] = number

        closed = {name for name, _ in evidence.truths} - set(queried)
        self.truths = {
            name: np.full(shapes[name], FALSE if name in closed and not p.functional else UNKNOWN)
            for name, p in model.predicates.items()
            if not p.numeric
        }
        for atom, truth in evidence.truths.items():
            self.truths[atom[0]][self._index(atom)] = UNKNOWN if truth is None else truth_of(truth)

        self.sizes: list[int] = []  # of each random variable
        self.variables: dict[str, np.ndarray] = {}
        self.values: dict[str, np.ndarray] = {}  # of its variable, that makes the atom true
        for name in self.truths:
            self._add_variables(model.predicates[name])

    def setting(self, atom: GroundAtom) -> Setting | None:
        """None where the atom is known."""
        name, index = atom[0], self._index(atom)
        if self.truths[name][index] != UNKNOWN:
            return None
        return Setting(int(self.variables[name][index]), int(self.values[name][index]))

    def atoms_of(self, name: str, chosen: np.ndarray) -> Iterator[GroundAtom]:
        domains = [self.domains[kind] for kind in self._predicates[name].types]
        for index in np.argwhere(chosen).tolist():
            yield name, tuple(names[at] for names, at in zip(domains, index, strict=True))

    def _index(self, atom: GroundAtom) -> tuple[int, ...]:
        kinds = self._predicates[atom[0]].types
        return tuple(self._positions[kind][name] for kind, name in zip(kinds, atom[1], strict=True))

    def _add_variables(self, predicate: Predicate) -> None:
        truths, axes = self.truths[predicate.name], predicate.functional
        if axes and truths.size:
            self._keep_one_true(predicate)
        unknown = truths == UNKNOWN
        choices = unknown.sum(axes, keepdims=True)
        numbering = len(self.sizes) + np.cumsum(choices > 0).reshape(choices.shape) - 1
        self.variables[predicate.name] = np.broadcast_to(numbering, truths.shape)
        self.sizes += (choices[choices > 0] if axes else np.full(unknown.sum(), 2)).tolist()
        self.values[predicate.name] = _ranks(unknown, axes) if axes else np.broadcast_to(1, truths.shape)

    def _keep_one_true(self, predicate: Predicate) -> None:
        truths, axes = self.truths[predicate.name], predicate.functional
        true_count = (truths == TRUE).sum(axes, keepdims=True)
        broken = ((true_count > 1) & (truths == TRUE)) | (truths == FALSE).all(axes, keepdims=True)
        for atom in self.atoms_of(predicate.name, broken):
            raise InputError(f"the evidence must leave exactly one value for the ! of {spelled(atom)}")
        truths[(true_count == 1) & (truths == UNKNOWN)] = FALSE


def _ranks(chosen: np.ndarray, axes: tuple[int, ...]) -> np.ndarray:
    """Numbers the chosen cells from 0 within each block that spans `axes`."""
    front = tuple(range(len(axes)))
    moved = np.moveaxis(chosen, axes, front)
    blocks = moved.reshape(math.prod(moved.shape[: len(axes)]), math.prod(moved.shape[len(axes) :]))
    return np.moveaxis((blocks.cumsum(0) - 1).reshape(moved.shape), front, axes)
