"""The rules, grounded in one scene: what exact and online inference share."""

from collections.abc import Iterable

from vidtrack.reasoning.identities.floor_plan import OUTSIDE, FloorPlan
from vidtrack.reasoning.identities.persons import SPURIOUS, Person
from vidtrack.reasoning.identities.potentials import Potentials
from vidtrack.reasoning.identities.rules import Rules
from vidtrack.reasoning.identities.steps import Preprocessor, Step
from vidtrack.scene import Scene
from vidtrack.settings.identities import IdentitySettings
from vidtrack.shipped import shipped_model


class IdentityModel:
    def __init__(self, settings: IdentitySettings, scene: Scene) -> None:
        self.settings = settings
        self.plan = FloorPlan(scene, settings.missed)
        self.rules = Rules(settings.rules or shipped_model("identities.mln"), self.plan.regions)
        self.potentials = Potentials(self.rules, self.plan)
        self._calibrated = scene.floor is not None

    def preprocessor(self) -> Preprocessor:
        return Preprocessor(self.settings, self.plan, self._calibrated)

    def newcomers_for(self, track: int, keys: Iterable[int], step: Step) -> int:
        """How many persons a new track might be the first of, given the keys that are in use."""
        if self.settings.population is None or track in step.names:
            return 1
        named = [key in step.names for key in keys if key != SPURIOUS]
        awaited = max(len(self.settings.people) - sum(named), 0)
        return max(self.settings.population - len(named) - awaited, 0)

    def has_left(self, person: Person) -> bool:
        return bool(self.potentials.whereabouts(person.belief)[self.plan.regions.index(OUTSIDE)] > 0.5)
