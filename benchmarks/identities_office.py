"""The paper's Table 1 on the simulated office: `python -m benchmarks.identities_office`."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import office
from benchmarks.measure import publish
from vidtrack.reasoning.identities.exact import weigh_associations
from vidtrack.reasoning.identities.model import IdentityModel
from vidtrack.reasoning.identities.persons import SPURIOUS
from vidtrack.settings.identities import Goal, IdentitySettings, KnownPerson
from vidtrack.shipped import shipped_model

SEEDS = 40
MOST_UNASSIGNED = 7  # as in the paper; a recording with more is passed over for the next seed
M = ("Vocabulary", "Tracks and persons", "Floor plan")
MOG = (*M, "Occlusion", "Goals")
MODELS = {
    "M": M,
    "MO": (*M, "Occlusion"),
    "MOG": MOG,
    "MOG + spurious": (*MOG, "Spurious tracks"),
    "all rules": (*MOG, "Spurious tracks", "Coming and going", "Resemblance"),
}


class Outcome(NamedTuple):
    unassigned: int
    false: int
    true_probability: float


def rules_of(model: str, folder: Path) -> Path:
    """The shipped rules file, cut down to the model's sections."""
    sections = shipped_model("identities.mln").read_text().split("// == ")[1:]
    text = "".join(f"// {section}" for section in sections if section.startswith(MODELS[model]))
    path = folder / "rules.mln"
    path.write_text(text if "Spurious tracks" in MODELS[model] else f"{text}!a(m, Nobody).\n")
    return path


def settings_for(recording: office.Recording, rules: Path | None, firsts: dict[int, int]) -> IdentitySettings:
    """As in the paper: three persons, the first track of each known, and one of them sent for coffee."""
    coffee = (Goal(zone="coffee", time=recording.thirsty_at),)
    people = [
        KnownPerson(name=f"P{p}", track=track, goals=() if p else coffee) for p, track in firsts.items()
    ]
    return IdentitySettings(rules=rules, population=3, people=tuple(people))


def first_tracks(recording: office.Recording) -> dict[int, int]:
    """By person, the first track that lasts into a step."""
    preprocessor = IdentityModel(IdentitySettings(), office.SCENE).preprocessor()
    firsts: dict[int | None, int] = {}
    for result in recording.results:
        for born in (born for step in preprocessor.observe(result) for born in step.born):
            track = next(track for track, number in preprocessor.numbers.items() if number == born)
            firsts.setdefault(recording.truth[track], track)
    return {person: track for person, track in firsts.items() if person is not None}


def outcome(recording: office.Recording, rules: Path) -> Outcome:
    firsts = first_tracks(recording)
    model = IdentityModel(settings_for(recording, rules, firsts), office.SCENE)
    preprocessor = model.preprocessor()
    steps, person_of = [], {}
    for result in recording.results:
        steps += preprocessor.observe(result)
        person_of |= {number: recording.truth[track] for track, number in preprocessor.numbers.items()}
    key_of = {person_of[key]: key for key in preprocessor.names} | {None: SPURIOUS}
    found = weigh_associations(model, steps)
    wrong = found.keys != [key_of[person_of[track]] for track in found.tracks]
    phantoms = [person_of[track] is None for track in found.tracks]
    wrong[:, phantoms] &= found.keys[:, phantoms] != key_of[0]  # the owner of the arm is right too
    best = np.isclose(found.probabilities, found.probabilities.max(), rtol=1e-9, atol=0)
    false = wrong[best].sum(1).mean()  # ties are broken at random
    return Outcome(wrong.shape[1] - len(firsts), false, found.probabilities[~wrong.any(1)].sum())


def recordings(people: int, count: int, *, phantom: bool = False) -> Iterator[office.Recording]:
    made = (office.record(people, seed, phantom=phantom) for seed in range(100 * count))
    short = (recording for recording in made if len(recording.truth) - people <= MOST_UNASSIGNED)
    return (next(short) for _ in range(count))


def main(seeds: int = SEEDS) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for people, phantom in ((1, False), (2, False), (3, False), (2, True)):
            made = list(recordings(people, seeds, phantom=phantom))
            means = [np.mean([outcome(each, rules_of(m, Path(folder))) for each in made], 0) for m in MODELS]
            cells = [f"{false:.2f}/{probability:.2f}" for _, false, probability in means]
            rows.append([f"{people}{' and a phantom' * phantom}", *cells])
    publish("identities-office", ["People", *MODELS], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
