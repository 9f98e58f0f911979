"""The stage that turns tracks into persons, live."""

from dataclasses import replace

import numpy as np

from vidtrack.errors import InputError
from vidtrack.reasoning.identities.labels import Labels, Owners
from vidtrack.reasoning.identities.model import IdentityModel
from vidtrack.reasoning.identities.online import Belief, OnlineFilter
from vidtrack.reasoning.identities.vocabulary import NOBODY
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
            self._labels.forget_all_but({person.key for person in self._belief.persons}, numbers)
        if any(n not in self._owners and self._steps.is_active(n, result.time) for n in numbers.values()):
            # A new track needs its person now, not at the next step.
            self._read(self._filter.advance(self._belief, self._steps.preview(result.time)))
        result = self._labels.apply(result, numbers, self._owners)
        notes = (f"{zone}: {self._listed(chances)}" for zone, chances in self._hidden.items())
        return replace(result, notes=(*result.notes, *notes))

    def hidden(self) -> dict[str, dict[int, float]]:
        """For each hidden zone, the ids of the persons believed to be in it, with their probabilities."""
        ids = self._labels.ids
        return {
            zone: {ids[key]: chance for key, chance in chances.items() if key in ids}
            for zone, chances in self._hidden.items()
        }

    def head_for(self, person: int | str, zone: str) -> None:
        """Say that a person, given by id or name, is now heading for a zone of the scene."""
        self._steps.tell(self._key_of(person), zone, self._time)

    def name(self, person: int, name: str) -> None:
        """Say who the person with this id is. Named persons are never forgotten."""
        key = self._key_of(person)
        if name in (NOBODY, *(known for other, known in self._steps.names.items() if other != key)):
            raise InputError(f"the name {name!r} is taken; choose another")
        self._steps.names[key] = name

    def _key_of(self, person: int | str) -> int:
        for key, its_id in self._labels.ids.items():
            if person in (its_id, self._steps.names.get(key)):
                return key
        raise InputError(f"no person {person!r} is known; give the id or name of one seen lately")

    def _read(self, belief: Belief) -> None:
        self._owners = belief.owners
        plan = self._model.plan
        if not plan.hidden:
            return
        keys, rows = np.unique([person.key for person in belief.persons], return_inverse=True)
        places = self._model.potentials.whereabouts(np.array([person.belief for person in belief.persons]))
        shares = np.fromiter(belief.persons.values(), float)
        for zone in plan.hidden:
            chances = np.bincount(rows, shares * places[:, plan.regions.index(zone)]).tolist()
            self._hidden[zone] = {k: p for k, p in zip(keys.tolist(), chances, strict=True) if p >= _BELIEVED}

    def _listed(self, chances: dict[int, float]) -> str:
        ids, names = self._labels.ids, self._steps.names
        who = (f"{names.get(key) or f'#{ids[key]}'} ({p:.0%})" for key, p in chances.items() if key in ids)
        return ", ".join(who) or "no one"
