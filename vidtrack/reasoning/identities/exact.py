"""The paper's exact inference: condition on the association, then eliminate person by person."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vidtrack.errors import InputError
from vidtrack.reasoning.floor import FloorPlacer
from vidtrack.reasoning.identities.labels import Labels
from vidtrack.reasoning.identities.model import IdentityModel
from vidtrack.reasoning.identities.persons import NEWCOMER, SPURIOUS, Advance, Person, unseen_person
from vidtrack.reasoning.identities.steps import Step
from vidtrack.reasoning.resampling import normalised
from vidtrack.records import Result
from vidtrack.scene import Scene
from vidtrack.settings.identities import IdentitySettings

MOST_ASSOCIATIONS = 1_000_000
MOST_PERSON_STEPS = 1_000_000

_Owned = tuple[int, tuple[int, ...]]  # a person's key and tracks


@dataclass(frozen=True, slots=True)
class Associations:
    tracks: list[int]
    keys: np.ndarray  # a row for each association: the key of each track's person
    probabilities: np.ndarray

    def likeliest(self) -> dict[int, int]:
        return dict(zip(self.tracks, self.keys[self.probabilities.argmax()].tolist(), strict=True))

    def owners(self) -> dict[int, dict[int, float]]:
        """By track, the probability of each person's key."""
        return {
            track: {
                key: share
                for key, share in enumerate(np.bincount(keys, self.probabilities).tolist())
                if share
            }
            for track, keys in zip(self.tracks, self.keys.T, strict=True)
        }


def weigh_associations(model: IdentityModel, steps: Sequence[Step]) -> Associations:
    births = [(track, step) for step in steps for track in step.born]
    _check_size(model, births, steps)
    log_partition = _log_partitions(model, steps)
    rows, log_weights = [], []

    def extend(keys: tuple[int, ...], owned: dict[int, tuple[int, ...]], log_ways: float) -> None:
        if len(keys) == len(births):
            rows.append(keys)
            log_weights.append(log_ways + sum(map(log_partition.__getitem__, owned.items())))
            return
        track, step = births[len(keys)]
        if newcomers := model.newcomers_for(track, owned, step):
            extend((*keys, track), owned | {track: (track,)}, log_ways + math.log(newcomers))
        for key in () if track in step.names else owned:
            extend((*keys, key), owned | {key: (*owned[key], track)}, log_ways)

    extend((), {SPURIOUS: ()}, 0.0)
    return Associations(
        [track for track, _ in births], np.array(rows, int), normalised(np.array(log_weights))
    )


def identify_exactly(results: Sequence[Result], settings: IdentitySettings, scene: Scene) -> list[Result]:
    """The results with persons for ids, by the most probable association over the whole recording."""
    model, floor = IdentityModel(settings, scene), FloorPlacer(scene)
    preprocessor = model.preprocessor()
    steps: list[Step] = []
    numbers = []
    for result in results:
        steps += preprocessor.observe(floor.process(result))
        numbers.append(dict(preprocessor.numbers))
    associations = weigh_associations(model, steps)
    owners = associations.owners()
    chosen = {track: {key: owners[track][key]} for track, key in associations.likeliest().items()}
    labels = Labels(preprocessor.names)
    return [labels.apply(result, each, chosen) for result, each in zip(results, numbers, strict=True)]


def _log_partitions(model: IdentityModel, steps: Sequence[Step]) -> dict[_Owned, float]:
    """For each set of tracks that one person might own, the log weight of all the ways they may have gone."""
    newcomer = unseen_person(NEWCOMER, model.potentials)
    lives: dict[_Owned, tuple[Person, float]] = {
        (SPURIOUS, ()): (unseen_person(SPURIOUS, model.potentials), 0.0)
    }
    for step in steps:
        advance = Advance(model.potentials, step, newcomer)
        before, lives = lives | {(NEWCOMER, ()): (newcomer, 0.0)}, {}
        for (_, tracks), (person, log_weight) in before.items():
            for given in _gifts(step, person):
                after = advance(person, given)
                lives[after.key, tracks + given] = after, log_weight + after.gain
        newcomer = advance.newcomer
    return {owned: log_weight for owned, (_, log_weight) in lives.items()}


def _gifts(step: Step, person: Person) -> list[tuple[int, ...]]:
    """The sets of a step's new tracks that might be one person's. A named track can only be a first."""
    gifts: list[tuple[int, ...]] = [()]
    for track in step.born:
        if track not in step.names:
            gifts += [(*given, track) for given in gifts]
        elif person.key == NEWCOMER:
            gifts.append((track,))
    return gifts[1:] if person.key == NEWCOMER else gifts


def _check_size(model: IdentityModel, births: Sequence[tuple[int, Step]], steps: Sequence[Step]) -> None:
    settings = model.settings
    most_unnamed = settings.population - len(settings.people) if settings.population else len(births)
    ways, named, lives, work = {0: 1}, 0, 1, 0  # ways: associations by their number of unnamed persons
    for step in steps:
        for track in step.born:
            if track in step.names:
                named, lives = named + 1, lives + 1
                continue
            lives = 2 * lives + 1
            before, ways = ways, defaultdict(int)
            for unnamed, count in before.items():
                ways[unnamed] += count * (1 + named + unnamed)
                ways[unnamed + 1] += count * (unnamed < most_unnamed)
        work += lives
        if sum(ways.values()) > MOST_ASSOCIATIONS or work > MOST_PERSON_STEPS:
            raise InputError(
                f"too long for exact inference: of {len(births):,} tracks, those up to {step.time:.0f} s "
                f"already make {sum(ways.values()):,} associations and {work:,} steps of a person "
                f"(the limit is {MOST_ASSOCIATIONS:,} of each); leave out --exact"
            )
