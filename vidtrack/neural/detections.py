"""What passes between the neural detector and the tracker, in the pixels of the reduced picture."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vidtrack.records import Blob


class Interest(NamedTuple):
    """What the detector needs to know of a target."""

    serial: int
    box: Sequence[float]
    detected: bool
    visible: bool
    established: bool  # confirmed, and has come some way


class Search(NamedTuple):
    window: np.ndarray
    zoom: float  # the network's pixels for each of the window's


@dataclass(slots=True)
class Detection:
    box: np.ndarray
    confidence: float
    person: bool
    zoom: float  # at which it was found
    age: float = 0.0  # seconds of movement since it was answered; above 0 from the next frame on


class Detections(NamedTuple):
    current: Sequence[Detection]  # those of recent answers, carried to this frame
    search: Search | None = None  # if an answer came with this frame
    named: Sequence[Blob] = ()  # that answer, in the pixels of the picture as it is shown
