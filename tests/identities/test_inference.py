"""Three ways to the same numbers: the whole ground network, person by person, and the live filter."""

from itertools import combinations

import numpy as np
import pytest

from benchmarks import identities_office, office
from tests.identities.scenes import SHIPPED, recording, room, rules_file, walk
from vidtrack.errors import InputError
from vidtrack.reasoning.identities.exact import weigh_associations
from vidtrack.reasoning.identities.model import IdentityModel
from vidtrack.reasoning.identities.online import OnlineFilter
from vidtrack.reasoning.logic.inference import probabilities
from vidtrack.reasoning.logic.model import Evidence
from vidtrack.reasoning.logic.reading import parse_model
from vidtrack.reasoning.resampling import thinned
from vidtrack.scene import Scene
from vidtrack.settings.identities import IdentitySettings

TWO_ROOMS = Scene(
    units="metres",
    zones=(
        room("Hall", 0, 2, entrance=True, neighbours=("Back",)),
        room("Back", 2, 5, hidden=0.7, neighbours=()),
    ),
)
FIRST = """
before(track, track)
first(m, p) <=> a(m, p) ^ !(EXIST n before(n, m) ^ a(n, p)).
"""
ADDED = {
    "nothing": "",
    "a named person": "0.7 atP(t, Ann, Back)",
    "a fact": "staff(person)\nstaff(Ann).\n-1.5 atP(t, p, Outside) ^ staff(p)",
    "a track's region": "-1.2 act(t, m) ^ atT(t, m, Back) ^ a(m, Ann)",
    "tracks and moves": "0.9 act(t+1, m) ^ a(m, p) ^ atP(t, p, r) => atP(t+1, p, r)",
    "a state": "busy(time, person)\n1.1 busy(t, p) <=> atP(t, p, Back)\n-0.5 busy(t, p)",
}


def steps_of(model, results):
    preprocessor = model.preprocessor()
    return [step for result in results for step in preprocessor.observe(result)]


def filtered(model, steps):
    online = OnlineFilter(model, seed=0)
    belief = online.start()
    for step in steps:
        belief = online.advance(belief, step)
    return belief


def evidence_of(model, steps):
    evidence = Evidence()
    facts = [("adj", pair) for pair in model.plan.adjacent] + [("start", ("0",)), ("staff", ("Ann",))]
    tracks = [str(track) for step in steps for track in step.born]
    facts += [("before", pair) for pair in combinations(tracks, 2)] + [("a", ("1", "Ann"))]
    for t, step in enumerate(steps):
        facts += [("told", (str(t), "Ann", region)) for region in step.told.values()]
        for track in tracks:
            active, regions, emerged, vanished = step.present.get(int(track), (False, (), None, None))
            at = str(t), track
            facts += [("act", at)] * active
            facts += [(name, (*at, r)) for name, r in (("emerged", emerged), ("vanished", vanished)) if r]
            shares = dict(regions or [("None", 1)])
            for region in model.plan.regions:
                share = shares.get(region, 0)
                evidence.truths["atT", (*at, region)] = None if 0 < share < 1 else bool(share)
                evidence.chances["atT", (*at, region)] = share
    evidence.truths |= {fact: True for fact in facts if fact[0] in ("before", *model.rules.model.predicates)}
    evidence.numbers = {("occlusion", (region,)): weight for region, weight in model.plan.occlusion.items()}
    evidence.constants.add("time", map(str, range(len(steps))))
    evidence.constants.add("track", tracks)
    evidence.constants.add("person", ["Ann", "Other"])
    evidence.constants.add("region", model.plan.regions)
    return evidence


@pytest.mark.parametrize("added", ADDED)
def test_person_by_person_equals_the_whole_ground_network(tmp_path, added):
    text = (
        SHIPPED.split("// == Resemblance")[0].replace("-4  a(m, Nobody)", "-2  a(m, Nobody)") + ADDED[added]
    )
    ann = {"name": "Ann", "track": 1, "goals": [{"zone": "Back", "time": 0.5}]}
    settings = IdentitySettings(rules=rules_file(tmp_path, text), population=2, people=[ann])
    model = IdentityModel(settings, TWO_ROOMS)
    walks = walk(1, 0, 0.3 + 1j, 1.9 + 1j), walk(2, 2.4, 1.9 + 3j, 0.5 + 3j), walk(3, 3.2, 0.2 + 1j, 0.8 + 1j)
    steps = steps_of(model, recording(*walks, after=1))
    assert any(len(presence.regions) == 2 for step in steps for presence in step.present.values())

    whole = probabilities(parse_model(text + FIRST), evidence_of(model, steps), ["a"])
    owners = weigh_associations(model, steps).owners()
    for track in (2, 3):
        assert owners[track][1] == pytest.approx(whole["a", (str(track), "Ann")], abs=1e-9)
        assert owners[track][0] == pytest.approx(whole["a", (str(track), "Nobody")], abs=1e-9)
    assert 0.01 < owners[2][1] < 0.99


@pytest.mark.parametrize("closed", [True, False], ids=["three people", "any number of people"])
@pytest.mark.parametrize(("particles", "tolerance"), [(10_000, 1e-4), (50, 0.02)])
def test_the_live_filter_agrees_with_exact_inference(closed, particles, tolerance):
    made = (office.record(2, seed) for seed in range(40))
    for each in [each for each in made if 5 <= len(each.truth) <= 6][:3]:
        known = identities_office.settings_for(each, None, identities_office.first_tracks(each))
        settings = (known if closed else IdentitySettings()).model_copy(
            update={"particles": particles, "decide_after": 600}
        )
        model = IdentityModel(settings, office.SCENE)
        steps = steps_of(model, each.results)
        exact, live = weigh_associations(model, steps).owners(), filtered(model, steps).owners
        for track in list(exact)[-3:]:
            assert {key: live[track].get(key, 0) for key in exact[track]} == pytest.approx(
                exact[track], abs=tolerance
            )


def test_thinning_keeps_every_particles_expected_weight():
    weights, rng = np.array([0.03, 0.5, 0.12, 0.2, 0.05, 0.1]), np.random.default_rng(0)
    draws = [thinned(weights, 3, rng) for _ in range(4000)]
    assert all(len(set(kept)) == 3 for kept, _ in draws)
    assert np.mean([np.bincount(*draw, len(weights)) for draw in draws], 0) == pytest.approx(
        weights, abs=0.01
    )


def test_a_long_recording_is_refused_with_its_size():
    model = IdentityModel(IdentitySettings(), TWO_ROOMS)
    steps = steps_of(model, recording(*(walk(n, 3 * n, 0.3 + 1j, 1.9 + 1j) for n in range(40))))
    with pytest.raises(InputError, match=r"of 40 tracks, those up to \d+ s already make [\d,]+ associations"):
        weigh_associations(model, steps)
