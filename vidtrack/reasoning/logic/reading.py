"""Reading Alchemy-style rules (.mln) and evidence (.db)."""

from collections.abc import Iterator
from pathlib import Path

from vidtrack.errors import InputError
from vidtrack.reasoning.logic.formulas import EQUALS, Atom, Exists, Formula, Joined, Not, atoms_in
from vidtrack.reasoning.logic.grammar import Grammar
from vidtrack.reasoning.logic.model import Evidence, GroundAtom, Model, Predicate, Rule, spelled
from vidtrack.reasoning.logic.tokens import Token, Tokens
from vidtrack.text.decode import read_text


def read_model(path: Path) -> Model:
    return parse_model(read_text(path), str(path))


def read_evidence(path: Path, model: Model) -> Evidence:
    return parse_evidence(read_text(path), model, str(path))


def parse_model(text: str, source: str = "rules") -> Model:
    model, tokens = Model(), Tokens(text, source)
    grammar = Grammar(tokens, model.predicates, model.constants)
    for first in tokens.statements():
        if grammar.at_domain():
            grammar.domain()
        elif _at_declaration(tokens):
            predicate = _declaration(tokens)
            if model.predicates.setdefault(predicate.name, predicate) is not predicate:
                raise InputError(
                    f"{first.place}: {predicate.name} is declared already; "
                    "a rule needs a weight before it or a full stop after it"
                )
        else:
            try:
                model.rules.append(_rule(tokens, grammar, model))
            except RecursionError:
                raise InputError(f"{first.place}: the formula is nested too deeply") from None
    return model


def parse_evidence(text: str, model: Model, source: str = "evidence") -> Evidence:
    evidence, tokens = Evidence(), Tokens(text, source)
    grammar = Grammar(tokens, model.predicates, evidence.constants)
    for first in tokens.statements():
        if grammar.at_domain():
            grammar.domain()
        elif first.text in model.predicates and model.predicates[first.text].numeric:
            atom = _ground(grammar.atom(numeric=True))
            tokens.expect("=")
            evidence.numbers[atom] = grammar.number()
        else:
            _fact(tokens, grammar, evidence)
    return evidence


def _at_declaration(tokens: Tokens) -> bool:
    """Whether the line is `[numeric] Name(...)` and nothing more."""
    ahead = int(tokens.peek().text == "numeric" and tokens.peek(1).kind == "name")
    if tokens.peek(ahead).kind != "name" or tokens.peek(ahead + 1).text != "(":
        return False
    while tokens.peek(ahead).text != ")" and tokens.peek(ahead).kind != "end":
        ahead += 1
    return "end" in (tokens.peek(ahead).kind, tokens.peek(ahead + 1).kind)


def _declaration(tokens: Tokens) -> Predicate:
    numeric = tokens.peek(1).kind == "name" and tokens.accept("numeric")
    name = tokens.take().text
    tokens.expect("(")
    arguments = tokens.listed(lambda: (tokens.take_kind("name", "a type").text, tokens.accept("!")))
    tokens.expect(")")
    functional = tuple(index for index, (_, marked) in enumerate(arguments) if marked)
    return Predicate(name, tuple(kind for kind, _ in arguments), functional, numeric)


def _rule(tokens: Tokens, grammar: Grammar, model: Model) -> Rule:
    first = tokens.peek()
    weight = grammar.number() if grammar.at_number() else None
    scale = grammar.atom(numeric=True) if weight is not None and tokens.accept("*") else None
    formula = grammar.formula()
    if weight is None and not tokens.accept("."):
        raise tokens.unexpected("a full stop, as the rule has no weight")
    scales = [scale] if scale else []
    types = _variable_types(atoms_in(formula) + scales, model)
    free = dict.fromkeys(name for part in (formula, *scales) for name in _free(part, first))
    return Rule(
        formula, weight, scale, types, tuple(free), tokens.text_since(first), first.place.rsplit(",", 1)[0]
    )


def _free(formula: Formula, first: Token) -> Iterator[str]:
    match formula:
        case Atom(terms=terms):
            yield from (term.name for term in terms if term.is_variable)
        case Not(part):
            yield from _free(part, first)
        case Joined(_, parts):
            for part in parts:
                yield from _free(part, first)
        case Exists(variables, part):
            inside = list(_free(part, first))
            if unused := [name for name in variables if name not in inside]:
                raise InputError(f"{first.place}: {unused[0]} is quantified but never used")
            yield from (name for name in inside if name not in variables)


def _variable_types(atoms: list[Atom], model: Model) -> dict[str, str]:
    types: dict[str, str] = {}
    for atom in (atom for atom in atoms if atom.predicate != EQUALS):
        for term, kind in zip(atom.terms, model.predicates[atom.predicate].types, strict=True):
            if term.is_variable and types.setdefault(term.name, kind) != kind:
                raise InputError(
                    f"{atom.place}: {term.name} is a {kind} here, but a {types[term.name]} before"
                )
    for atom in (atom for atom in atoms if atom.predicate == EQUALS):
        for term, other in (atom.terms, atom.terms[::-1]):
            if term.is_variable and term.name not in types:
                if other.name not in types:
                    raise InputError(f"{atom.place}: {term.name} is in no predicate, so it has no type")
                types[term.name] = types[other.name]
    return types


def _fact(tokens: Tokens, grammar: Grammar, evidence: Evidence) -> None:
    """`A(X)`, `!A(X)`, `?A(X)`, or with a probability before or after: `0.8 A(X)`."""
    place = tokens.peek().place
    chance = grammar.number() if grammar.at_number() else None
    unknown, negated = tokens.accept("?"), tokens.accept("!")
    atom = _ground(grammar.atom())
    if chance is None:
        chance = grammar.number() if grammar.at_number() else 1.0
    if not 0 <= chance <= 1:
        raise InputError(f"{place}: a probability is from 0 to 1, not {chance:g}")
    chance = 1 - chance if negated else chance
    truth = None if unknown or 0 < chance < 1 else bool(chance)
    if evidence.truths.setdefault(atom, truth) != truth:
        raise InputError(f"{place}: this contradicts an earlier line about {spelled(atom)}")
    if 0 < chance < 1:
        evidence.chances[atom] = chance


def _ground(atom: Atom) -> GroundAtom:
    for term in atom.terms:
        if term.is_variable:
            raise InputError(f"{atom.place}: {term.name} is a variable; capitalise or quote a constant")
    return atom.predicate, tuple(term.name for term in atom.terms)
