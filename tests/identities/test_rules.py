import re
from dataclasses import replace

import pytest

from tests.identities.scenes import (
    BACK,
    DOOR,
    HALL,
    SHIPPED,
    identified,
    links,
    persons,
    recording,
    room,
    rules_file,
    walk,
)
from vidtrack.errors import InputError
from vidtrack.reasoning.identities.exact import identify_exactly
from vidtrack.scene import Scene
from vidtrack.settings.identities import IdentitySettings

THERE_AND_BACK = recording(walk(1, 0, DOOR, BACK), walk(2, 20, BACK, DOOR))


def live(rules):
    return identified(THERE_AND_BACK, rules=rules)


def offline(rules):
    return identify_exactly(THERE_AND_BACK, IdentitySettings(rules=rules), HALL)


@pytest.mark.parametrize("infer", [live, offline])
@pytest.mark.parametrize(
    ("text", "second_person"),
    [
        (SHIPPED, 1),
        (SHIPPED.replace("-4  a(m, Nobody)", "30  a(m, Nobody)"), 2),
        (SHIPPED + "12  a(m, p) ^ first(m, p) ^ p != Nobody", 2),
        (SHIPPED + 'emerged(t, m, "back") ^ a(m, p) => first(m, p).', 2),
    ],
    ids=["shipped", "a changed weight", "an added rule", "an added hard rule"],
)
def test_the_rules_file_decides(tmp_path, infer, text, second_person):
    assert persons(infer(rules_file(tmp_path, text))) == {1: 1, 2: second_person}


def test_a_small_change_of_weight_moves_the_probability(tmp_path):
    changed = rules_file(tmp_path, SHIPPED.replace("-4  start", "-2  start"))
    assert links(offline(changed))[2].details["probability"] < links(offline(None))[2].details["probability"]


@pytest.mark.parametrize(
    ("rule", "objection"),
    [
        ("2 atP(t, p, r) ^ atP(t, q, r)", "exactly one person"),
        ("2 EXIST p atP(t, p, Outside)", "exactly one person"),
        ("2 atP(t, p, r) ^ atP(t+2, p, r)", "more than two successive steps"),
        ("2 atP(t, p, r) ^ atP(s, p, r)", "one free variable of time"),
        ("atP(3, p, Outside).", "one free variable of time"),
        ("2 act(t, m) ^ atT(t, m, r) ^ atP(t, p, r)", "own tracks"),
        ("2 a(m, p) ^ atP(t, p, Outside)", "tracks of the moment"),
        ("2 act(t, m) ^ a(m, p) ^ atP(t+1, p, r)", "later of its two steps"),
        ("2 a(m, p) ^ a(n, p)", "exactly one free variable for a track"),
        ("a(3, Ann).", "names a track"),
        ("2 atP(t, p, Printer)", "no region .Printer.*printer"),
        ("2 tall(m) ^ a(m, p)", "neither a state of a person nor a fixed fact"),
        ("2 * likeness(m, p) act(t, m) ^ a(m, p)", "rule without time"),
    ],
)
def test_a_rule_that_the_filter_cannot_use_is_refused_by_name(tmp_path, rule, objection):
    line = SHIPPED.count("\n") + 2
    with pytest.raises(InputError, match=rf"`{re.escape(rule)}` \(.*rules.mln, line {line}\): .*{objection}"):
        live(rules_file(tmp_path, f"{SHIPPED}tall(track)\n{rule}"))


def test_a_changed_declaration_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"a must be declared as a\(track, person!\)"):
        live(rules_file(tmp_path, SHIPPED.replace("a(track, person!)", "a(track, person)")))


def test_too_many_zones_are_refused():
    scene = Scene(units="metres", zones=tuple(room(f"z{n}", n, n + 1) for n in range(60)))
    with pytest.raises(InputError, match="merge some zones"):
        identified(THERE_AND_BACK, scene)


def test_a_recording_without_tracks_passes_through_exact_inference():
    empty = [replace(result, tracks=(), events=()) for result in THERE_AND_BACK]
    assert identify_exactly(empty, IdentitySettings(), HALL) == empty
    assert identify_exactly([], IdentitySettings(), HALL) == []
