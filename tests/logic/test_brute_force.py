"""Random small models, written out as text, against a sum over every world that shares no code with them."""

import math
import random
from itertools import product

import pytest

from vidtrack.errors import InputError
from vidtrack.reasoning.logic import grounding
from vidtrack.reasoning.logic.inference import probabilities
from vidtrack.reasoning.logic.reading import parse_evidence, parse_model

DOMAINS = {"thing": ["A", "B"], "step": ["0", "1", "2"]}
VARIABLES = {"thing": ["x", "y"], "step": ["s", "t"]}
TYPES = {"P": ["thing"], "Q": ["step"], "R": ["thing", "thing"], "F": ["thing", "step"]}
HEADER = "thing = {A, B}\nstep = {0, ..., 2}\nP(thing)\nQ(step)\nR(thing, thing)\nF(thing, step!)\n"
TYPE_OF = {name: kind for kind, names in VARIABLES.items() for name in names}
ATOMS = [(name, each) for name, types in TYPES.items() for each in product(*map(DOMAINS.get, types))]
CONNECTIVES = {
    "^": lambda a, b: a and b,
    "v": lambda a, b: a or b,
    "=>": lambda a, b: b or not a,
    "<=>": lambda a, b: a == b,
}


def random_formula(draw, depth):
    """Its text, its free variables, and its truth as a function of a world and a binding."""
    if depth == 0:
        name = draw.choice(list(TYPES))
        terms = [draw.choice(VARIABLES[kind] * 2 + DOMAINS[kind]) for kind in TYPES[name]]
        text = f"{name}({', '.join(terms)})"
        return text, set(terms) & set(TYPE_OF), lambda w, b: w[name, tuple(b.get(t, t) for t in terms)]
    text, free, holds = random_formula(draw, depth - 1)
    form = draw.choice(["!", "EXIST", "FORALL", "!=", *CONNECTIVES])
    if form in CONNECTIVES:
        other, other_free, other_holds = random_formula(draw, draw.randrange(depth))
        join = CONNECTIVES[form]
        return (
            f"({text} {form} {other})",
            free | other_free,
            lambda w, b: join(holds(w, b), other_holds(w, b)),
        )
    if form == "!" or not free:
        return f"!{text}", free, lambda w, b: not holds(w, b)
    name = draw.choice(sorted(free))
    constants = DOMAINS[TYPE_OF[name]]
    if form == "!=":
        other = draw.choice([*constants, *(v for v in sorted(free) if TYPE_OF[v] == TYPE_OF[name])])
        return (
            f"({text} ^ {name} != {other})",
            free,
            lambda w, b: holds(w, b) and b[name] != b.get(other, other),
        )
    over = any if form == "EXIST" else all
    return (
        f"({form} {name} {text})",
        free - {name},
        lambda w, b: over(holds(w, b | {name: c}) for c in constants),
    )


def worlds(known):
    for truths in product(*([known[atom]] if atom in known else [False, True] for atom in ATOMS)):
        world = dict(zip(ATOMS, truths, strict=True))
        if all(sum(world["F", (x, s)] for s in DOMAINS["step"]) == 1 for x in DOMAINS["thing"]):
            yield world


def weight_of(world, rules, chances):
    weight = math.prod(chance if world[atom] else 1 - chance for atom, chance in chances.items())
    for strength, (_, free, holds) in rules:
        for constants in product(*(DOMAINS[TYPE_OF[name]] for name in free)):
            true = holds(world, dict(zip(free, constants, strict=True)))
            weight *= true if strength is None else math.exp(strength * true)
    return weight


@pytest.mark.parametrize("widest", [1024, 1], ids=["whole formulas", "formulas cut up"])
@pytest.mark.parametrize("seed", range(60))
def test_marginals_equal_the_sum_over_all_worlds(seed, widest, monkeypatch):
    monkeypatch.setattr(grounding, "_WIDEST_FORMULA", widest)
    draw = random.Random(seed)
    rules = [
        (
            None if draw.random() < 0.15 else round(draw.uniform(-2, 2), 2),
            random_formula(draw, draw.randrange(4)),
        )
        for _ in range(draw.randint(1, 4))
    ]
    told = draw.sample(ATOMS, 5)
    stated = {atom: draw.random() < 0.5 for atom in told[:3]}
    chances = {atom: round(draw.uniform(0.05, 0.95), 2) for atom in told[3:]}
    queried = draw.sample(list(TYPES), 3)
    closed = {name for name, _ in told} - {*queried, "F"}
    known = {atom: False for atom in ATOMS if atom[0] in closed and atom not in chances} | stated

    model = parse_model(HEADER + "\n".join(f"{f[0]}." if w is None else f"{w} {f[0]}" for w, f in rules))
    marks = {atom: "" if truth else "!" for atom, truth in stated.items()} | chances
    evidence = parse_evidence(
        "\n".join(f"{m} {name}({','.join(c)})" for (name, c), m in marks.items()), model
    )
    weighed = [(world, weight_of(world, rules, chances)) for world in worlds(known)]
    total = sum(weight for _, weight in weighed)

    if total == 0:
        with pytest.raises(InputError, match=r"breaks|no world|exactly one"):
            probabilities(model, evidence, queried)
    else:
        asked = [atom for atom in ATOMS if atom[0] in queried and atom not in stated]
        expected = {atom: sum(weight for world, weight in weighed if world[atom]) / total for atom in asked}
        assert probabilities(model, evidence, queried) == pytest.approx(expected, abs=1e-9)
