"""The reasoning stages that the settings ask for, in order."""

from collections.abc import Callable
from typing import Any

from vidtrack.reasoning.activities.reasoner import ActivityReasoner
from vidtrack.reasoning.floor import FloorPlacer
from vidtrack.reasoning.pedestrians import WithoutVehicles
from vidtrack.records import Reasoner, Result
from vidtrack.scene import Scene
from vidtrack.settings import Settings
from vidtrack.timing import Stopwatch


class Reasoning:
    """Stages are imported only when used: several of them load compiled kernels."""

    def __init__(self, settings: Settings, scene: Scene, stopwatch: Stopwatch | None = None) -> None:
        self.floor = FloorPlacer(scene)
        self._stopwatch = stopwatch or Stopwatch()
        self._stages: dict[str, Reasoner] = {}
        self._built_from: dict[str, tuple[Any, ...]] = {}
        self.configure(settings, scene)

    def configure(self, settings: Settings, scene: Scene) -> None:
        """Switch stages on or off. One whose settings and scene are unchanged keeps what it knows."""
        if scene != self.floor.scene:
            self.floor.use_scene(scene)
        # Identities come first, so that the later stages speak of persons.
        wanted: list[tuple[str, bool, Callable[[Settings, Scene], Reasoner]]] = [
            ("identities", settings.identities.enabled, self._identities),
            ("activities", True, self._activities),
            ("relations", settings.relations.enabled, self._relations),
            ("routines", settings.routines.model is not None, self._routines),
            ("zones", True, self._zones),
        ]
        built_from = {name: (getattr(settings, name, None), scene) for name, on, _ in wanted if on}
        self._stages = {
            name: self._stages[name]
            if self._built_from.get(name) == built_from[name]
            else build(settings, scene)
            for name, on, build in wanted
            if on
        }
        self._built_from = built_from

    @property
    def identities(self) -> Any:
        return self._stages.get("identities")

    def process(self, result: Result) -> Result:
        with self._stopwatch("floor"):
            result = self.floor.process(result)
        for name, stage in self._stages.items():
            with self._stopwatch(name):
                result = stage.process(result)
        return result

    def _identities(self, settings: Settings, scene: Scene) -> Reasoner:
        from vidtrack.reasoning.identities.reasoner import IdentityReasoner

        return IdentityReasoner(settings.identities, scene, seed=settings.seed)

    def _activities(self, settings: Settings, scene: Scene) -> Reasoner:
        return ActivityReasoner(people=settings.relations.model != "ships")

    def _relations(self, settings: Settings, scene: Scene) -> Reasoner:
        from vidtrack.reasoning.relations.reasoner import RelationReasoner

        stage = RelationReasoner(settings.relations, self.floor, seed=settings.seed)
        return WithoutVehicles(stage) if settings.relations.model == "pedestrians" else stage

    def _routines(self, settings: Settings, scene: Scene) -> Reasoner:
        from vidtrack.reasoning.routines.reasoner import RoutineReasoner

        return RoutineReasoner(settings.routines, scene, seed=settings.seed)

    def _zones(self, settings: Settings, scene: Scene) -> Reasoner:
        from vidtrack.reasoning.zones.reasoner import ZoneReasoner

        return ZoneReasoner(settings.zones, scene)
