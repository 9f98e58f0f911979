"""The parts that rules and evidence are made of: numbers, terms, atoms, formulas and lists of constants."""

import math
from collections.abc import Mapping

from vidtrack.errors import InputError
from vidtrack.reasoning.logic.formulas import AND, EQUALS, IFF, OR, Atom, Exists, Formula, Joined, Not, Term
from vidtrack.reasoning.logic.model import Constants, Predicate
from vidtrack.reasoning.logic.tokens import Tokens

_IMPLIES = "=>"
_LOOSEST_FIRST = (IFF, _IMPLIES, OR, AND)
_LONGEST_RANGE = 1_000_000


class Grammar:
    def __init__(self, tokens: Tokens, predicates: Mapping[str, Predicate], constants: Constants) -> None:
        self._tokens = tokens
        self._predicates = predicates
        self._constants = constants  # grows by each constant that is met

    def at_number(self) -> bool:
        return self._tokens.peek().kind == "number" or self._tokens.peek().text in ("-", "+")

    def number(self) -> float:
        sign = self._tokens.take().text if self._tokens.peek().text in ("-", "+") else ""
        token = self._tokens.take_kind("number", "a number")
        if not math.isfinite(value := float(sign + token.text)):
            raise InputError(f"{token.place}: {token.text} is too large a number")
        return value

    def at_domain(self) -> bool:
        return (self._tokens.peek(1).text, self._tokens.peek(2).text) == ("=", "{")

    def domain(self) -> None:
        """`person = {Ann, Bob}` or `time = {0, ..., 9}`."""
        tokens = self._tokens
        kind = tokens.take_kind("name", "the name of a type")
        tokens.expect("=")
        tokens.expect("{")
        tokens.skip_line_ends()
        names = tokens.listed(lambda: "..." if tokens.accept("...") else self._term().name)
        tokens.skip_line_ends()
        tokens.expect("}")
        self._constants.add(kind.text, _range(names, kind.place) if "..." in names else names)

    def atom(self, *, numeric: bool = False) -> Atom:
        tokens = self._tokens
        name = tokens.take_kind("name", "a predicate")
        tokens.expect("(")
        terms = tuple(tokens.listed(self._term))
        tokens.expect(")")
        predicate = self._predicates.get(name.text)
        if predicate is None:
            raise InputError(f"{name.place}: the predicate {name.text} is not declared")
        if len(terms) != len(predicate.types):
            raise InputError(f"{name.place}: {name.text} takes ({', '.join(predicate.types)})")
        if predicate.numeric != numeric:
            raise InputError(f"{name.place}: {name.text} is {'not ' if numeric else ''}declared numeric")
        for term, kind in zip(terms, predicate.types, strict=True):
            if not term.is_variable:
                self._constants.add(kind, [term.name])
        return Atom(name.text, terms, name.place)

    def formula(self, level: int = 0) -> Formula:
        if level == len(_LOOSEST_FIRST):
            return self._operand()
        connective = _LOOSEST_FIRST[level]
        parts = [self.formula(level + 1)]
        while self._tokens.accept(connective):
            parts.append(self.formula(level if connective in (IFF, _IMPLIES) else level + 1))
        if len(parts) == 1:
            return parts[0]
        if connective == _IMPLIES:
            return Joined(OR, (Not(parts[0]), parts[1]))
        return Joined(connective, tuple(parts))

    def _operand(self) -> Formula:
        tokens = self._tokens
        if tokens.accept("!"):
            return Not(self._operand())
        if tokens.accept("("):
            inner = self.formula()
            tokens.expect(")")
            return inner
        if tokens.peek().kind == "end" and tokens.peek(-1).text in _LOOSEST_FIRST:
            tokens.skip_line_ends()
        if tokens.peek().text in ("!", "("):
            return self._operand()
        if tokens.peek().text.upper() in ("EXIST", "FORALL") and tokens.peek(1).kind == "name":
            return self._quantified()
        if tokens.peek().kind not in ("name", "number", "quoted"):
            raise tokens.unexpected("a formula")
        return self.atom() if tokens.peek(1).text == "(" else self._comparison()

    def _quantified(self) -> Formula:
        universal = self._tokens.take().text.upper() == "FORALL"
        variables = tuple(self._tokens.listed(self._variable))
        body = self.formula()
        return Not(Exists(variables, Not(body))) if universal else Exists(variables, body)

    def _variable(self) -> str:
        if not self._tokens.peek().text[0].islower():
            raise self._tokens.unexpected("a variable, which starts with a small letter")
        return self._tokens.take().text

    def _comparison(self) -> Formula:
        place = self._tokens.peek().place
        left = self._term()
        differs = self._tokens.accept("!=")
        if not differs and not self._tokens.accept("="):
            raise self._tokens.unexpected("`(`, `=` or `!=`")
        equal = Atom(EQUALS, (left, self._term()), place)
        return Not(equal) if differs else equal

    def _term(self) -> Term:
        tokens = self._tokens
        if tokens.peek().kind == "quoted":
            return Term(tokens.take().text[1:-1])
        if tokens.peek().kind == "number":
            return Term(tokens.take().text)
        name = tokens.take_kind("name", "a variable or a constant").text
        if not name[0].islower():
            return Term(name)
        if tokens.peek().text in ("+", "-") and tokens.peek(1).text.isdecimal():
            return Term(name, True, int(self.number()))
        return Term(name, True)


def _range(names: list[str], place: str) -> list[str]:
    if len(names) != 3 or not (names[0].isdecimal() and names[2].isdecimal()):
        raise InputError(f"{place}: write a range of whole numbers as {{1, ..., 9}}")
    first, last = int(names[0]), int(names[2])
    if not 0 <= last - first < _LONGEST_RANGE:
        raise InputError(f"{place}: a range must rise, and by less than {_LONGEST_RANGE:,}")
    return [str(number) for number in range(first, last + 1)]
