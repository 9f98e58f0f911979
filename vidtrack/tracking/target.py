"""The tracker's memory of one object, and one sighting of it. Times are in seconds."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from vidtrack.records import State
from vidtrack.tracking.appearance import Appearance
from vidtrack.tracking.edges import Edges
from vidtrack.tracking.motion import Motion


@dataclass(slots=True, eq=False)
class Sighting:
    edges: Edges
    doubts: Edges  # the standard deviation of each edge
    area: float  # in pixels
    owner: int  # its number in the frame's `Regions`
    blobs: frozenset[int] = frozenset()
    visible: float = 1.0  # the share of the object that no other could account for
    crowded: bool = False  # it shares a blob with another object
    confidence: float = 1.0
    detected: bool = False  # it is a detector's box, not a piece of foreground
    seated: bool = False  # the detector has seen someone sitting in the picture
    twin: Target | None = None  # the object that it was taken to be part of until now


@dataclass(slots=True, eq=False)
class Target:
    serial: int
    motion: Motion
    appearance: Appearance  # as it has looked in the last moments
    looks: Appearance  # over longer, and only while alone
    area: float
    sighting: Sighting | None  # in this frame
    last_sighting: Sighting
    born: float
    seen: float
    distinct: float  # when it was last more than a guess inside another's blob
    covered: float = -math.inf  # when it was last missing inside a detector's box for another

    # Proving that it is an object; it has an id once it has.
    id: int = 0
    origin: Edges = (0, 0, 0, 0)
    sightings: int = 1
    agreement: float = 0.0  # the sum over its sightings of their overlap with the prediction
    travelled: float = 0.0
    strides: int = 0  # the frames in which it got further than ever
    swelling: int = 0  # the frames in which it grew markedly
    stirring: float = 0.0  # for how long its pixels have been changing
    set_down: bool = False  # it came off another object, as a bag does
    twin: Target | None = None
    prologue: list[tuple[int, Edges]] = field(default_factory=list)  # its places so far, by frame number

    # For how long it has ...
    standing: float = 0.0  # ... looked like an object of its own, not a piece of one
    doubled: float = 0.0  # ... looked like two figures
    misfit: float = 0.0  # ... had a blob of another size

    company: dict[Target, float] = field(default_factory=dict)  # when it last shared a blob with each
    typical: bool = False  # its height has been what the size model expects
    portrait: np.ndarray | None = None  # its colours while it filled the picture
    portrayed: float = -math.inf  # when it last did
    merged: bool = False  # it turned out to be a piece of another

    # What users have been told.
    state: State | None = None
    parent: int | None = None
    prominence: float = 0.0  # its recent matching weight within an occlusion

    @property
    def edges(self) -> Edges:
        return self.motion.edges
