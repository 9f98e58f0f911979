"""Adds each person's step and routine to the results, and raises an event when one is recognised."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from vidtrack.reasoning.routines.followers import ByAssociation, ByIdentity, Followed
from vidtrack.reasoning.routines.hierarchy import Hierarchy
from vidtrack.reasoning.routines.model import UNUSUAL, load_model, scene_for
from vidtrack.reasoning.routines.places import observations_in
from vidtrack.records import Event, Result, Routine
from vidtrack.scene import Scene
from vidtrack.settings.routines import RoutineSettings

_UNDER_WAY = 2.0  # cells from where a person appeared; until then, a high probability is only the prior


@dataclass
class _Announced:
    appeared_at: np.ndarray
    under_way: bool = False
    step: str | None = None
    routine: str | None = None


class RoutineReasoner:
    def __init__(self, settings: RoutineSettings, scene: Scene, *, seed: int = 0) -> None:
        if settings.model is None:
            raise ValueError("the settings name no model of routines")
        model = load_model(settings.model)
        self._scene = scene_for(model, scene, settings.model)
        self._sure = settings.announce_at
        hierarchy = Hierarchy(model)
        self._follower = (
            ByIdentity(hierarchy) if settings.filter == "exact" else ByAssociation(hierarchy, settings, seed)
        )
        self._announced: dict[int, _Announced] = {}  # by person

    def process(self, result: Result) -> Result:
        self._follower.advance(result, observations_in(result, self._scene))
        followed = self._follower.followed
        for person in self._announced.keys() - {each.person for each in followed.values()}:
            del self._announced[person]
        present = {track.id: followed[track.id] for track in result.tracks if track.id in followed}
        events = tuple(
            Event(result.time, result.number, kind, (number,), details)
            for number, each in present.items()
            for kind, details in self._news(each)
        )
        routines = tuple(Routine(number, *each.reading) for number, each in present.items())
        return replace(result, routines=routines, events=result.events + events)

    def _news(self, followed: Followed) -> Iterator[tuple[str, dict[str, str | float]]]:
        said = self._announced.setdefault(followed.person, _Announced(followed.place))
        said.under_way = said.under_way or math.dist(followed.place, said.appeared_at) >= _UNDER_WAY
        if not said.under_way:
            return
        step, step_chance, routine, routine_chance, chances = followed.reading
        if step != said.step and step_chance >= self._sure:
            said.step = step
            yield "step", {"step": step, "probability": round(step_chance, 3)}
        if routine_chance is None:
            if 1 - sum(chances.values()) >= self._sure:
                said.routine = None
        elif routine and routine != said.routine and routine_chance >= self._sure:
            said.routine, chance = routine, round(routine_chance, 3)
            if routine == UNUSUAL:
                yield UNUSUAL, {"probability": chance}
            else:
                yield "routine", {"routine": routine, "probability": chance}
