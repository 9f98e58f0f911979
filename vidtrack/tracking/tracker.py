"""Following targets from frame to frame: predict, find, match, correct, begin and end."""

import math
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from vidtrack.detection.blobs import Bounds, Foreground
from vidtrack.detection.size_model import SizeModel
from vidtrack.records import Blob, Frame, State
from vidtrack.scene import Scene
from vidtrack.settings.tracking import TrackingSettings
from vidtrack.tracking import proof
from vidtrack.tracking.absences import Absences, portray
from vidtrack.tracking.appearance import Appearance
from vidtrack.tracking.close_ups import is_close, take_newcomers_for_limbs, with_limbs_joined
from vidtrack.tracking.clutter import Clutter
from vidtrack.tracking.edges import around, at_border, centre, extent
from vidtrack.tracking.endings import has_gone
from vidtrack.tracking.from_boxes import note_shared_boxes, sightings_of
from vidtrack.tracking.from_foreground import Survey
from vidtrack.tracking.ignored import in_ignored_zone
from vidtrack.tracking.matching import match
from vidtrack.tracking.merging import merge_pieces
from vidtrack.tracking.motion import Motion, advance, correct
from vidtrack.tracking.regions import Regions
from vidtrack.tracking.swaps import undo_swaps
from vidtrack.tracking.target import Sighting, Target

# In seconds.
LONGEST_STEP = 1.0  # no prediction is worth more, however long the camera was away
RELINK = 0.25  # after this a lost target needs a match of colours, not just an overlap
DRAG = 3.0
MEMORY_ALONE, MEMORY_IN_CROWD, LASTING_MEMORY = 0.5, 2.0, 1.5
USUAL_SIZE_PULL = 0.25
TWIN_STIRRING = 0.5  # credited to a figure that parts from a proved object
SHIELD = 1.6  # how long an unproved target is kept out of the background

# Visible shares of an object.
SEEKING, DISTINCT, LEARNABLE = 0.4, 0.3, 0.5

PROLOGUE_FRAMES = 120
MIN_CONFIDENCE = 0.6  # of a detector's box, to begin a track; weaker ones only continue tracks


class Tracker:
    def __init__(self, settings: TrackingSettings, scene: Scene) -> None:
        self.settings, self.scene = settings, scene
        self.targets: list[Target] = []
        self.regions = Regions(np.zeros((3, 0, 0), np.uint8))
        self._sizes = SizeModel()
        self._serials, self._ids = count(1), count(1)
        self._clutter, self._absences = Clutter(), Absences()
        self._time = 0.0

    def update(self, frame: Frame, picture: np.ndarray, found: Foreground | Sequence[Blob]) -> list[Target]:
        """Bring `targets` up to this frame. Returns those that have gone."""
        previous, self.regions = self.regions, Regions(picture)
        elapsed, self._time = max(frame.time - self._time, 0), frame.time
        gone = []
        if self.regions.size != previous.size:
            gone = self.targets + self._absences.give_up(math.inf)
            self.targets, self._sizes = [], SizeModel()
        step = min(elapsed, LONGEST_STEP)
        self._predict(step)
        strangers = self._find(frame, found, elapsed)
        seen = {target: target.sighting for target in self.targets if target.sighting}
        for target, sighting in seen.items():
            if not target.id:
                proof.gather_proof(target, sighting, picture[0], previous.picture[0], step)
        self._correct(seen, elapsed)
        begun = [self._begin(stranger) for stranger in strangers if self._may_begin(stranger, frame)]
        self._clutter.note(begun, frame.time)
        self.targets += begun
        undo_swaps(self.targets, self.regions, frame.time)
        merge_pieces(self.targets, self.regions, elapsed)
        self.targets = self._absences.take_leavers(self.targets, self.regions.size)
        gone += self._absences.give_up(frame.time - self.settings.absent_seconds)
        gone += [
            target
            for target in self.targets
            if has_gone(target, frame.time, self.regions.size, self.settings)
        ]
        self.targets = [target for target in self.targets if target not in gone]
        self._prove(frame.number)
        return gone

    def shielded(self) -> Iterator[Bounds]:
        """The boxes in which the background must not be learned."""
        for target in self.targets:
            patience = proof.SET_DOWN_SECONDS + 0.5 if target.set_down else SHIELD
            if target.sighting and (target.id or self._time - target.born < patience):
                left, top, right, bottom = map(int, target.edges)
                yield max(left - 2, 0), max(top - 2, 0), max(right + 3, 0), max(bottom + 3, 0)

    def _predict(self, elapsed: float) -> None:
        crossing = []
        for target in self.targets:
            last, target.sighting = target.sighting, None
            if last is None:
                target.motion.steer((0, 0), _rate(elapsed, DRAG))
            elif target.typical and not last.detected and (last.crowded or target.misfit):
                self._pull_to_usual_size(target, _rate(elapsed, USUAL_SIZE_PULL))
            crossing.append(bool(last and not last.crowded and at_border(last.edges, self.regions.size)))
        advance([target.motion for target in self.targets], elapsed, crossing)

    def _pull_to_usual_size(self, target: Target, share: float) -> None:
        if usual := self._usual_height(target):
            width, height = extent(target.edges)
            size = width + share * (self._sizes.aspect * usual - width), height + share * (usual - height)
            target.motion.place(around(centre(target.edges), size))

    def _usual_height(self, target: Target) -> float | None:
        return self._sizes.height_at(target.edges[3]) if self.settings.size_model else None

    def _find(self, frame: Frame, found: Foreground | Sequence[Blob], elapsed: float) -> list[Sighting]:
        if isinstance(found, Foreground):
            if self._absences.targets or is_close(found, self.targets, frame.time):
                found = with_limbs_joined(found, self.targets, frame.time)
                take_newcomers_for_limbs(self.targets, frame.time)
            recent = [target for target in self.targets if frame.time - target.seen <= elapsed + RELINK]
            strangers = Survey(self.regions, found, frame.time, elapsed, self.settings.axioms).find(recent)
        else:
            strangers = sightings_of(found, frame.picture.size, self.regions)
        seekers = [
            target
            for target in self.targets
            if not target.sighting or (target.sighting.crowded and target.sighting.visible < SEEKING)
        ]
        strangers = match(seekers, strangers, self.regions, self.settings.patches)
        if not isinstance(found, Foreground):
            note_shared_boxes(self.targets, frame.time)
        for target in filter(self._clutter.is_all_that_is_left, self.targets):
            target.sighting = None
        return strangers

    def _correct(self, seen: dict[Target, Sighting], elapsed: float) -> None:
        edges, doubts = [one.edges for one in seen.values()], [one.doubts for one in seen.values()]
        correct([target.motion for target in seen], edges, doubts)
        for target, sighting in seen.items():
            self._learn(target, sighting, elapsed)

    def _learn(self, target: Target, sighting: Sighting, elapsed: float) -> None:
        target.last_sighting, target.seen = sighting, self._time
        target.sightings += 1
        portray(target, sighting, self.regions)
        edges, motion = target.edges, target.motion
        width, height = extent(edges)
        if sighting.detected or not sighting.crowded or sighting.visible > DISTINCT:
            target.distinct = self._time
        if not sighting.crowded or sighting.visible > LEARNABLE:
            rate = max(
                _rate(elapsed, MEMORY_IN_CROWD if sighting.crowded else MEMORY_ALONE), 1 / target.sightings
            )
            target.area += rate * (max(sighting.area, 1) - target.area)
            target.appearance.learn(self.regions.picture, self.regions.owners, sighting.owner, edges, rate)
        whole = not (sighting.crowded or target.misfit or at_border(sighting.edges, self.regions.size))
        if not target.id or (whole and not target.company):
            rate = max(_rate(elapsed, LASTING_MEMORY), 1 / target.sightings) if target.id else 0.5
            target.looks.learn(self.regions.picture, self.regions.owners, sighting.owner, edges, rate)
        if target.id and whole and math.hypot(*motion.velocity) > 0.3 * motion.size:
            self._sizes.observe(target.serial, self._time, edges[3], width, height)
        if self.settings.size_model and whole:
            target.typical = self._sizes.expects(edges[3], width, height)

    def _may_begin(self, stranger: Sighting, frame: Frame) -> bool:
        ignored = in_ignored_zone(self.scene, frame.picture.size, self.regions.size, stranger.edges)
        return stranger.confidence >= MIN_CONFIDENCE and not ignored

    def _begin(self, stranger: Sighting) -> Target:
        proved = [other for other in self.targets if other.id]
        appearance = self.regions.appearance(stranger.owner, stranger.edges)
        target = Target(
            next(self._serials),
            Motion(stranger.edges),
            appearance,
            Appearance(appearance.template.copy()),
            stranger.area,
            sighting=stranger,
            last_sighting=stranger,
            born=self._time,
            seen=self._time,
            distinct=self._time,
            origin=stranger.edges,
            twin=stranger.twin
            or next((other for other in proved if proof.came_off(stranger.edges, other)), None),
            set_down=any(proof.lies_at_feet(stranger.edges, other.edges) for other in proved),
        )
        if stranger.twin:
            target.motion.steer(stranger.twin.motion.velocity, 1)
            target.stirring = TWIN_STIRRING if stranger.twin.id else stranger.twin.stirring
        return target

    def _prove(self, number: int) -> None:
        for target in self.targets:
            if target.sighting and not target.id:
                if not self._is_proved(target, target.sighting):
                    target.prologue = [*target.prologue[-PROLOGUE_FRAMES:], (number, target.edges)]
                elif absent := self._absences.recognise(target, self.regions.size):
                    target.id, target.state = absent.id, State.OCCLUDED
                else:
                    target.id = next(self._ids)

    def _is_proved(self, target: Target, sighting: Sighting) -> bool:
        size = self.regions.size
        if not proof.is_proved(target, sighting, size, self._usual_height(target), self.settings):
            return False
        if self._absences.is_undecided(target, size):
            return False
        if not sighting.detected and any(proof.tags_along(target, other) for other in self.targets):
            return False
        return proof.is_beyond_doubt(target, sighting, size) or not self._clutter.surrounds(target.edges)


def _rate(elapsed: float, memory: float) -> float:
    """The share to take of what is new, for an average that forgets in `memory` seconds."""
    return 1 - math.exp(-elapsed / memory)
