"""Turning the tracker's targets into the tracks and events that users see."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vidtrack.records import Box, Event, Frame, Result, State, Track
from vidtrack.tracking.appearance import ANYONE
from vidtrack.tracking.axioms import Facts, state_of
from vidtrack.tracking.edges import Edges, extent, intersection
from vidtrack.tracking.matching import likelihood
from vidtrack.tracking.occlusions import Occlusions
from vidtrack.tracking.regions import Regions
from vidtrack.tracking.target import Target

SHOWN_SECONDS = 0.7  # a lost object is sought for longer, but its place is then too uncertain to show
DEPTH_PRIOR = 8.0


@dataclass(frozen=True, slots=True)
class Account:
    """A frame's result, with what hindsight needs to improve on the frames before it."""

    result: Result
    guessed: frozenset[int]  # ids whose place is no more than a prediction
    pieces: frozenset[int]  # ids that end here because they were only part of another object
    prologues: dict[int, list[tuple[int, Box]]]  # for each new id, its boxes by earlier frame number


class Narrator:
    def __init__(self) -> None:
        self.with_appearance = False  # only the reasoning about identities reads it
        self._occlusions = Occlusions()
        self._frame_size = self._reduced_size = (1, 1)
        self._time = 0.0

    def tell(
        self,
        frame: Frame,
        regions: Regions,
        targets: Sequence[Target],
        gone: Sequence[Target],
        mask: np.ndarray | None,
        keep_picture: bool,
    ) -> Account:
        present, gone = [target for target in targets if target.id], [target for target in gone if target.id]
        # Before the sizes change: those that go because the picture changed size belong to the old one.
        exits = [self._track(target, state_of(Facts(target.state, expected=False))) for target in gone]
        self._frame_size, self._reduced_size = frame.picture.size, regions.size
        begun, split = self._occlusions.update(present, frame.time)
        rivals = {target: self._occlusions.rivals_of(target) for target in present}
        self._weigh_rivals(rivals, regions, frame.time - self._time)
        self._time = frame.time
        new = [target for target in present if target.state is None]
        split += [(target.twin, target) for target in new if target.twin in present]
        states = {target: self._apply_axioms(target, rivals[target]) for target in present}
        shown = [target for target in present if frame.time - target.seen <= SHOWN_SECONDS]
        happenings = [
            *(("new", (target,)) for target in new),
            *(("occlusion", sorted(pair, key=lambda target: -target.prominence)) for pair in begun),
            *(("split", pair) for pair in split),
            *(("exit", (target,)) for target in gone),
        ]
        result = Result(
            number=frame.number,
            time=frame.time,
            size=frame.picture.size,
            tracks=(*(self._track(target, states[target]) for target in shown), *exits),
            events=tuple(
                Event(frame.time, frame.number, kind, tuple(target.id for target in who))
                for kind, who in happenings
            ),
            frame=frame if keep_picture else None,
            mask=mask,
        )
        arrivals = [target for target in present if target.prologue or target in new]
        prologues = {
            target.id: [(number, self._box(edges)) for number, edges in target.prologue]
            for target in arrivals
        }
        for target in arrivals:
            target.prologue, target.twin = [], None
        guessed = frozenset(target.id for target in present if target.distinct < frame.time)
        return Account(result, guessed, frozenset(target.id for target in gone if target.merged), prologues)

    def _weigh_rivals(self, rivals: dict[Target, list[Target]], regions: Regions, elapsed: float) -> None:
        """The object in front still looks like itself, and usually has its feet lower in the picture."""
        for target, others in rivals.items():
            if not others or not target.sighting:
                target.prominence = 0.0
                continue
            ahead = (target.edges[3] - max(other.edges[3] for other in others)) / extent(target.edges)[1]
            weight = likelihood(regions.appearance(ANYONE, target.edges), target.appearance)
            weight *= 1.1 + math.tanh(DEPTH_PRIOR * ahead)
            rate = 1 - math.exp(-elapsed / 0.3) if target.prominence else 1.0
            target.prominence += rate * (weight - target.prominence)

    def _apply_axioms(self, target: Target, rivals: list[Target]) -> State:
        weights = tuple([rival.prominence for rival in rivals])
        target.state = state_of(Facts(target.state, True, bool(target.sighting), target.prominence, weights))
        in_front = max(rivals, key=lambda rival: rival.prominence) if rivals else target
        hidden = target.state is State.OCCLUDED and in_front.prominence > target.prominence
        target.parent = in_front.id if hidden else None
        return target.state

    def _track(self, target: Target, state: State) -> Track:
        sighting = target.sighting
        return Track(
            id=target.id,
            state=state,
            box=self._box(target.edges),
            confidence=max(sighting.visible * sighting.confidence if sighting else 0, 0.1),
            parent=target.parent if state is State.OCCLUDED else None,
            appearance=target.appearance.histogram if self.with_appearance else None,
        )

    def _box(self, edges: Edges) -> Box:
        (width, height), (full_width, full_height) = self._reduced_size, self._frame_size
        left, top, right, bottom = intersection(edges, (0, 0, width, height))
        left, top = min(left, width - 1), min(top, height - 1)
        across, down = full_width / width, full_height / height
        return Box(left * across, top * down, max(right - left, 1) * across, max(bottom - top, 1) * down)
