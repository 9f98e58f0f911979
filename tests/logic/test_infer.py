import math

import pytest

from benchmarks.measure import PROJECT
from vidtrack.errors import InputError
from vidtrack.reasoning.logic.inference import probabilities
from vidtrack.reasoning.logic.model import spelled
from vidtrack.reasoning.logic.reading import parse_evidence, parse_model

SMOKERS = "Smokes(person)\nFriends(person, person)\n"
PEER_PRESSURE = SMOKERS + "1 Friends(x, y) => (Smokes(x) <=> Smokes(y))\n"


def infer(rules, facts, query):
    model = parse_model(rules)
    found = probabilities(model, parse_evidence(facts, model), query.split(","))
    return {spelled(atom): probability for atom, probability in found.items()}


def logistic(weight):
    return 1 / (1 + math.exp(-weight))


def table(text):
    return {atom: float(probability) for atom, probability in map(str.split, text.strip().splitlines())}


@pytest.mark.parametrize("case", ["smokers-closed", "smokers-open"])
def test_marginals_match_other_engines(vidtrack, data, case):
    folder = data / "logic" / case
    done = vidtrack("infer", folder / "model.mln", folder / "evidence.db", "--query", "Smokes,Cancer")
    assert table(done.stdout) == pytest.approx(table((folder / "expected.txt").read_text()), abs=1e-6)


@pytest.mark.parametrize(
    ("rules", "facts", "expected"),
    [
        ("A(t)\nA(s) => A(s+1).\nt = {0,...,2}", "A(1)", {"A(0)": 0.5, "A(2)": 1}),
        ("A(t)\nnumeric n(t)\n2 * n(x) A(x)", "n(P) = -0.5\nt = {Q}", {"A(P)": logistic(-1), "A(Q)": 0.5}),
        ("A(t)", '0.8 A(P)\nA("the hall") 0.3\n0.9 !A(R)', {"A(P)": 0.8, 'A("the hall")': 0.3, "A(R)": 0.1}),
        ("A(t)\nB(t)\nA(x) <=> B(x).", "B(P)\n?B(Q)\nt = {R}", {"A(P)": 1, "A(Q)": 0.5, "A(R)": 0}),
        ("A(t!, u!)", "!A(P, R)\n!A(Q, S)", {"A(P,S)": 0.5, "A(Q,R)": 0.5}),
        ("A(t) /* a\nb */\r\n1e3 A(P) ^ // c\n  !A(Q)", "", {"A(P)": 1, "A(Q)": 0}),
        ("A(t)\nB(t)\n1. A(v) v B(v) ^ !A(v) => A(v)", "B(P)", {"A(P)": logistic(1)}),
        ("A(t)\nB(u)\n1 A(x) ^ EXIST y B(y)", "t = {P}", {"A(P)": 0.5}),
    ],
    ids=["time", "numeric", "soft", "unknown", "two functional", "layout", "precedence", "empty type"],
)
def test_language(rules, facts, expected):
    assert infer(rules, facts, "A") == pytest.approx(expected)


def test_exist_over_many_constants_needs_no_huge_table():
    found = infer("A(t)\n-5 A(x)\nEXIST x A(x).", "t = {1, ..., 200}", "A")
    assert found["A(7)"] == pytest.approx(logistic(-5) / (1 - logistic(5) ** 200))


def test_evidence_prunes_a_million_groundings():
    chain = "\n".join(f"Friends({n}, {n + 1})" for n in range(1000))
    found = infer(PEER_PRESSURE, chain + "\nSmokes(0)", "Smokes")
    assert found["Smokes(3)"] == pytest.approx((1 + math.tanh(0.5) ** 3) / 2)


@pytest.mark.parametrize(
    ("people", "size"),
    [
        (40, "1,640 variables, of which 40 are tied"),
        (1000, "1,001,000 variables"),
        (9000, "81,009,000 ground"),
    ],
)
def test_a_model_too_large_is_refused_with_its_size(people, size):
    with pytest.raises(InputError, match=f"too large for exact inference: {size}"):
        infer(PEER_PRESSURE, f"person = {{1, ..., {people}}}", "Smokes")


@pytest.mark.parametrize(
    ("rule", "facts", "message"),
    [
        (
            "1 Smokes(x) & Smokes(y)",
            "",
            "rules, line 3, column 13: expected the end of the line, but found '&'",
        ),
        ("1 (Smokes(x)", "", r"line 3, column 13: expected `\)`"),
        ("1 Smokes(x) =>", "", "line 3, column 15: expected a formula"),
        ("1 Smoke(x)", "", "line 3, column 3: the predicate Smoke is not declared"),
        ("1 Friends(x)", "", r"line 3, column 3: Friends takes \(person, person\)"),
        ("Smokes(x) v Smokes(y)", "", "line 3, column 22: expected a full stop"),
        ("Smokes(x)", "", "line 3, column 1: .* a rule needs a weight"),
        ("Red(car)\n1 Red(x) ^ Smokes(x)", "", "line 4, column 12: x is a person here, but a car before"),
        ("1 EXIST y Smokes(x)", "", "y is quantified but never used"),
        ("1 " + "(" * 900, "", "nested too deeply"),
        ("", "\nSmokes(ann)", "evidence, line 2, column 1: ann is a variable"),
        ("", "1.5 Smokes(Ann)", "from 0 to 1"),
        ("", "Smokes(Ann)\n!Smokes(Ann)", "line 2, column 1: this contradicts"),
        ("Smokes(x).", "!Smokes(Ann)", r"breaks the rule `Smokes\(x\).` \(rules, line 3\) where x = Ann"),
        ("Age(person, years!)", "Age(Ann, 3)\nAge(Ann, 4)", "exactly one value"),
    ],
)
def test_a_mistake_is_named_with_its_place(rule, facts, message):
    with pytest.raises(InputError, match=message):
        infer(SMOKERS + rule, facts, "Smokes")


def test_the_command_reports_a_mistake_in_one_line(vidtrack, tmp_path):
    (tmp_path / "m.mln").write_text(SMOKERS)
    (tmp_path / "e.db").write_text("")
    done = vidtrack("infer", tmp_path / "m.mln", tmp_path / "e.db", "--query", "Cancer")
    assert done.returncode == 2
    assert done.stderr == "vidtrack: cannot query 'Cancer': the model's predicates are Smokes, Friends\n"


def test_the_manuals_example_prints_what_it_says(vidtrack, tmp_path):
    rules, facts, session = (PROJECT / "docs/reference/markov-logic.md").read_text().split("```")[1:6:2]
    (tmp_path / "smokers.mln").write_text(rules.removeprefix("text"))
    (tmp_path / "town.db").write_text(facts.removeprefix("text"))
    _, command, *printed = session.splitlines()
    assert vidtrack(*command.split()[2:], cwd=tmp_path).stdout.splitlines() == printed
