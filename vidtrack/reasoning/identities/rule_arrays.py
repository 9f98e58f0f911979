"""One rule as an array of weights over the states of one person, at one step and the next."""

from collections.abc import Collection
from functools import lru_cache

import numpy as np

from vidtrack.reasoning.identities import vocabulary as words
from vidtrack.reasoning.identities.floor_plan import FloorPlan
from vidtrack.reasoning.identities.rules import Rules, atoms_of, truth_without
from vidtrack.reasoning.identities.vocabulary import PERSON, REGION, TIME, TRACK
from vidtrack.reasoning.logic.formulas import EQUALS, TRUE, Atom, Domains, Term, Truth, evaluate, truth_of
from vidtrack.reasoning.logic.grid import Grid
from vidtrack.reasoning.logic.model import GroundAtom, Rule

HARD = 200.0  # finite, so that a live camera outlasts evidence that contradicts a hard rule
NOW = "0"  # the one constant of time: a term's offset says which step it means
_NO_WEIGHT = np.zeros(())


class States:
    """A state is one value each of atP, goal and any further state that the rules declare."""

    def __init__(self, rules: Rules, plan: FloorPlan) -> None:
        kinds = {kind for predicate in rules.model.predicates.values() for kind in predicate.types}
        self.domains: Domains = {kind: rules.model.constants.of(kind) for kind in kinds} | {
            REGION: plan.regions,
            TIME: [NOW],
        }
        self.axes = [state.name for state in rules.states]
        self.shape = [len(self.domains[p.types[2]]) if p.functional else 2 for p in rules.states]
        self.fixed: dict[GroundAtom, float] = {
            **{("adj", pair): 1 for pair in plan.adjacent},
            **{("occlusion", (region,)): weight for region, weight in plan.occlusion.items()},
            **{(atom.predicate, tuple(term.name for term in atom.terms)): 1 for atom in rules.facts},
        }


class RuleArray:
    def __init__(self, rule: Rule, rules: Rules, states: States) -> None:
        self._rule, self._predicates, self._states = rule, rules.model.predicates, states
        (self._person,) = rules.terms(rule, PERSON)
        offsets = [term.offset for term in rules.terms(rule, TIME)]
        self._latest, self._looks_back = max(offsets, default=0), len(offsets) > 1
        self._mentioned = {atom.predicate for atom in atoms_of(rule)}
        self._summed = lru_cache(256)(self._sum_groundings)
        self.timeless = not offsets
        self.about_tracks = TRACK in rule.types.values()
        steps = {self._is_past(atom) for atom in atoms_of(rule) if atom.predicate in states.axes}
        self.about_before, self.about_after = True in steps, False in steps

    def weights(self, name: str, tracks: int, facts: Collection[GroundAtom]) -> np.ndarray:
        """An axis for each state before the step, then for each after it. Tracks are numbered from 0."""
        if not self._person.is_variable and self._person.name != name:
            return _NO_WEIGHT
        if self._looks_back and ("start", (NOW,)) in facts:
            return _NO_WEIGHT
        relevant = frozenset(fact for fact in facts if fact[0] in self._mentioned)
        return self._summed(name, tracks * self.about_tracks, relevant)

    def _sum_groundings(self, name: str, tracks: int, facts: frozenset[GroundAtom]) -> np.ndarray:
        rule, state_axes = self._rule, 2 * len(self._states.shape)
        domains = {**self._states.domains, PERSON: [name], TRACK: [str(number) for number in range(tracks)]}
        grid = Grid(rule, self._predicates, domains)
        values = self._states.fixed | dict.fromkeys(facts, 1.0)

        def observed(atom: Atom) -> np.ndarray:
            if atom.predicate in words.OF_STEPS:
                atom = Atom(atom.predicate, (Term(NOW), *atom.terms[1:]))
            return grid.pick(grid.table(atom.predicate, values), atom)

        def leaf(atom: Atom) -> Truth:
            if atom.predicate == EQUALS:
                return grid.equality(atom)
            return (
                self._state(atom, grid) if atom.predicate in self._states.axes else truth_of(observed(atom))
            )

        holds = evaluate(grid.expanded(), leaf) == TRUE
        weights = np.full((1,) * state_axes + grid.shape, HARD if rule.weight is None else rule.weight)
        if rule.scale:
            weights *= observed(rule.scale)
        return ((holds - float(self._holds_anyway())) * weights).sum(tuple(range(state_axes, weights.ndim)))

    def _holds_anyway(self) -> bool:
        """Other persons' tracks are left out, so only the difference that owning a track makes may count."""
        for name in self._rule.free:
            if self._rule.types[name] == TRACK:
                return bool(truth_without(self._rule.formula, [words.OWNS], name) == TRUE)
        return self._rule.weight is None

    def _state(self, atom: Atom, grid: Grid) -> Truth:
        shape, state = self._states.shape, self._states.axes.index(atom.predicate)
        later_axes = len(shape) * (1 + self._is_past(atom)) - state - 1 + len(grid.shape)
        values = np.arange(shape[state]).reshape(-1, *[1] * later_axes)
        kinds = self._predicates[atom.predicate].types
        return truth_of(values == (grid.positions(atom.terms[2], kinds[2]) if kinds[2:] else 1))

    def _is_past(self, atom: Atom) -> bool:
        return atom.terms[0].offset < self._latest
