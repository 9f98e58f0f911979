"""Reads a rules file, and refuses by name any rule that would not let persons be followed one by one."""

from collections.abc import Collection, Iterator
from pathlib import Path

from vidtrack.errors import InputError
from vidtrack.reasoning.identities import vocabulary as words
from vidtrack.reasoning.identities.vocabulary import PERSON, REGION, TIME, TRACK
from vidtrack.reasoning.logic.formulas import (
    EQUALS,
    FALSE,
    TRUE,
    UNKNOWN,
    Atom,
    Exists,
    Formula,
    Term,
    Truth,
    atoms_in,
    evaluate,
    walk,
)
from vidtrack.reasoning.logic.model import Predicate, Rule
from vidtrack.reasoning.logic.reading import parse_model, read_model
from vidtrack.text.messages import quoted, suggestion


class Rules:
    def __init__(self, path: Path, regions: Collection[str]) -> None:
        self.model = read_model(path)
        self._built_in = parse_model(words.DECLARATIONS).predicates
        for name, predicate in self._built_in.items():
            if self.model.predicates.setdefault(name, predicate) != predicate:
                line = next(line for line in words.DECLARATIONS.splitlines() if f" {name}(" in f" {line}")
                raise InputError(f"{path}: {name} must be declared as {line}")
        self._regions = regions
        self.facts: list[Atom] = []
        self.weighed: list[Rule] = []
        for rule in self.model.rules:
            if isinstance(rule.formula, Atom) and self._is_fact(rule, rule.formula):
                self.facts.append(rule.formula)
            elif objection := next(self._objections(rule), None):
                raise InputError(f"identities cannot use {rule}: {objection}")
            else:
                self.weighed.append(rule)
        used = {atom.predicate for rule in self.weighed for atom in atoms_of(rule)} | {words.PERSON_AT}
        self.states = [p for name, p in self.model.predicates.items() if name in used and _is_state(p)]

    def terms(self, rule: Rule, kind: str) -> set[Term]:
        """The rule's terms of one type, other than those in comparisons."""
        return {
            term
            for atom in atoms_of(rule)
            if atom.predicate != EQUALS
            for term, its_kind in zip(atom.terms, self.model.predicates[atom.predicate].types, strict=True)
            if its_kind == kind
        }

    def _is_fact(self, rule: Rule, atom: Atom) -> bool:
        if rule.weight is not None or rule.types or atom.predicate in (EQUALS, *self._built_in):
            return False
        return _is_static(self.model.predicates[atom.predicate])

    def _objections(self, rule: Rule) -> Iterator[str]:
        for atom in atoms_of(rule):
            if atom.predicate == EQUALS:
                if any(rule.types.get(term.name) == TIME for term in atom.terms):
                    yield "it compares times"
            elif atom.predicate not in self._built_in:
                predicate = self.model.predicates[atom.predicate]
                if not _is_state(predicate) and not _is_static(predicate):
                    yield f"{atom.predicate} is neither a state of a person nor a fixed fact"
        for term in self.terms(rule, REGION):
            if not term.is_variable and term.name not in self._regions:
                yield f"there is no region {quoted(term.name)}; {suggestion(term.name, list(self._regions))}"
        persons = self.terms(rule, PERSON)
        variables = [name for name, kind in rule.types.items() if kind == PERSON]
        if len(persons) != 1 or len(variables) > 1 or any(name not in rule.free for name in variables):
            yield "it must speak of exactly one person, since persons are followed one by one"
        if any(not term.is_variable for term in self.terms(rule, TRACK)):
            yield "it names a track; give known tracks in [[identities.people]]"
        if not _is_guarded(rule, [words.OWNS]):
            yield "it must speak only of the person's own tracks; add a(m, p) to its condition"
        yield from self._step_objections(rule) if self.terms(rule, TIME) else self._link_objections(rule)

    def _step_objections(self, rule: Rule) -> Iterator[str]:
        times = self.terms(rule, TIME)
        offsets = [term.offset for term in times]
        if len({term.name for term in times}) > 1 or any(term.name not in rule.free for term in times):
            yield "it must have one free variable of time, and no other time"
        if max(offsets) - min(offsets) > 1:
            yield "it spans more than two successive steps"
        for atom in atoms_of(rule):
            if atom.predicate in words.CUES:
                yield f"{atom.predicate} belongs in a rule without time"
            if atom.predicate in words.OF_STEPS and atom.terms[0].offset != max(offsets):
                yield f"{atom.predicate} is known only for the later of its two steps"
            if atom.predicate == words.TRACK_AT and len(times) > 1:
                yield "atT belongs in a rule about one step"
        if not _is_guarded(rule, words.OF_TRACKS):
            yield "it must speak only of the tracks of the moment; add act(t, m) to its condition"

    def _link_objections(self, rule: Rule) -> Iterator[str]:
        tracks = self.terms(rule, TRACK)
        if len(tracks) != 1 or any(term.name not in rule.free for term in tracks):
            yield "a rule without time must have exactly one free variable for a track"


def atoms_of(rule: Rule) -> list[Atom]:
    return atoms_in(rule.formula) + ([rule.scale] if rule.scale else [])


def truth_without(formula: Formula, predicates: Collection[str], track: str) -> Truth:
    """What is known of a formula where these predicates are false of the variable `track`."""

    def leaf(atom: Atom) -> Truth:
        return FALSE if atom.predicate in predicates and Term(track, True) in atom.terms else UNKNOWN

    return evaluate(formula, leaf)


def _is_guarded(rule: Rule, predicates: Collection[str]) -> bool:
    """Whether the tracks of which these predicates are false can be left out of the rule's groundings."""
    harmless = (TRUE,) if rule.weight is None else (TRUE, FALSE)
    tracks = {name for name, kind in rule.types.items() if kind == TRACK}
    return all(truth_without(rule.formula, predicates, m) in harmless for m in tracks & {*rule.free}) and all(
        truth_without(part.part, predicates, m) == FALSE
        for part in walk(rule.formula)
        if isinstance(part, Exists)
        for m in tracks & {*part.variables}
    )


def _is_state(predicate: Predicate) -> bool:
    """`name(time, person)` or `name(time, person, kind!)`."""
    rest = predicate.types[2:]
    if predicate.numeric or predicate.types[:2] != (TIME, PERSON) or {TIME, PERSON, TRACK} & {*rest}:
        return False
    return predicate.functional == (2,) * len(rest)


def _is_static(predicate: Predicate) -> bool:
    return not predicate.numeric and not {TIME, TRACK} & {*predicate.types}
