"""The stage that turns tracks into persons, live."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from vidtrack.errors import InputError
from vidtrack.reasoning.identities.labels import Labels, Owners
from vidtrack.reasoning.identities.model import IdentityModel
from vidtrack.reasoning.identities.online import Belief, OnlineFilter
from vidtrack.reasoning.identities.persons import SPURIOUS
from vidtrack.records import Result
from vidtrack.scene import Scene
from vidtrack.settings.identities import IdentitySettings

_BELIEVED = 0.5


class IdentityReasoner:
    def __init__(self, settings: IdentitySettings, scene: Scene, *, seed: int = 0) -> None:
        self._model = IdentityModel(settings, scene)
        self._steps = self._model.preprocessor()
        self._filter = OnlineFilter(self._model, seed)
        self._labels = Labels(self._steps.names)
        self._belief = self._filter.start()
        self._owners: Owners = {}
        self._hidden: dict[str, dict[int, float]] = {}  # by region, the chance of each key
        self._time = 0.0

    def process(self, result: Result, /) -> Result:
        self._time, before = result.time, self._belief
        for step in self._steps.observe(result):
            self._belief = self._filter.advance(self._belief, step)
        numbers = self._steps.numbers
        if self._belief is not before:
            self._read(self._belief)
            keys = {person.key for person in self._belief.persons()}
            self._labels.forget_all_but(keys, set(numbers.values()))
        if any(number not in self._owners and self._steps.in_sight(number) for number in numbers.values()):
            # A new track needs its person now, not at the next step.
            self._read(self._filter.advance(self._belief, self._steps.preview(result.time)))
        result = self._labels.apply(result, numbers, self._owners)
        return replace(result, notes=(*result.notes, *self._notes()))

    def hidden(self) -> dict[str, dict[int, float]]:
        """For each hidden zone, the ids of the persons believed to be in it, with their probabilities."""
        ids = self._labels.ids
        return {
            region: {ids[key]: chance for key, chance in chances.items() if key in ids}
            for region, chances in self._hidden.items()
        }

    def head_for(self, person: int | str, zone: str) -> None:
        """Say that a person, given by id or name, is now heading for a zone of the scene."""
        self._steps.tell(self._key_of(person), zone, self._time)

    def name(self, person: int, name: str) -> None:
        """Say who the person with this id is. Named persons are never forgotten."""
        key = self._key_of(person)
        if any(known == name and other != key for other, known in self._steps.names.items()):
            raise InputError(f"another person is already named {name!r}")
        self._steps.names[key] = name

    def _key_of(self, person: int | str) -> int:
        for key, its_id in self._labels.ids.items():
            if person in (its_id, self._steps.names.get(key)):
                return key
        raise InputError(f"no person {person!r} is known")

    def _read(self, belief: Belief) -> None:
        self._owners = belief.owners()
        plan, potentials = self._model.plan, self._model.potentials
        if not plan.hidden:
            return
        states: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(potentials.states))
        for person, share in belief.persons().items():
            if person.key != SPURIOUS:
                states[person.key] += share * person.belief
        places = {key: potentials.whereabouts(states[key]) for key in sorted(states)}
        for region in plan.hidden:
            at = plan.regions.index(region)
            self._hidden[region] = {key: float(p[at]) for key, p in places.items() if p[at] >= _BELIEVED}

    def _notes(self) -> list[str]:
        ids, notes = self._labels.ids, []
        for region, chances in self._hidden.items():
            who = [f"{self._steps.names.get(k, ids[k])} ({p:.0%})" for k, p in chances.items() if k in ids]
            notes.append(f"{region}: {', '.join(who) or 'no one'}")
        return notes
