"""The stage after the tracker that gives each track its kind."""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vidtrack.classification.belief import TRAVELLED, Belief
from vidtrack.classification.model import KindModel, shipped
from vidtrack.classification.sampling import Sample, Sampler
from vidtrack.overlap import overlaps
from vidtrack.records import Blob, Frame, Result, State, Track

PICTURE_SECONDS = 0.075  # between the pictures that are kept for sampling
LEAST_OVERLAP = 0.4  # of a detector's box with the track that it names
LEAST_CONFIDENCE = 0.4
CLEAR = 2.0  # log-odds from which a track tells what this camera usually sees
STRONGEST_PRIOR = 1.5  # log-odds: a clear car in a street of people is still a car
PRIOR_MEMORY = 0.995  # for each sample


class _Seen(NamedTuple):
    number: int
    luma: np.ndarray | None
    blobs: Sequence[Blob]


class KindClassifier:
    """Results may come later than their pictures, which wait here until then."""

    def __init__(self, model: KindModel | None = None) -> None:
        self._model, self._sampler = model or shipped(), Sampler()
        self._seen: deque[_Seen] = deque()
        self._kept = -math.inf  # the time of the last picture
        self._beliefs: dict[int, Belief] = {}
        self._usual = [1.0, 1.0]  # recent clear samples of people, and of vehicles

    def see(self, frame: Frame, picture: np.ndarray, blobs: Sequence[Blob] = ()) -> None:
        """Takes each frame's reduced picture, and what a detector found in it."""
        due = not 0 <= frame.time - self._kept < PICTURE_SECONDS
        self._kept = frame.time if due else self._kept
        named = [blob for blob in blobs if (blob.kind or blob.label) and blob.confidence >= LEAST_CONFIDENCE]
        self._seen.append(_Seen(frame.number, picture[0].copy() if due else None, named))

    def process(self, result: Result) -> Result:
        seen = self._seen.popleft()
        while seen.number != result.number:  # a run was given up before its last results
            seen = self._seen.popleft()
        samples = {} if seen.luma is None or result.mask is None else self._sampler.sample(result, seen.luma)
        return self.weigh(result, samples, seen.blobs)

    def weigh(self, result: Result, samples: Mapping[int, Sample], blobs: Sequence[Blob] = ()) -> Result:
        votes, tracks = _votes(result.tracks, blobs), []
        for track in result.tracks:
            if track.id not in self._beliefs:
                # Without a foreground or a vote there is no estimate, not even an unsure one.
                self._beliefs[track.id] = Belief(probability=None if result.mask is None else 0.5)
            belief = self._beliefs[track.id]
            if track.id in votes:
                belief.add_vote(votes[track.id])
            if track.id in samples:
                self._add_sample(belief, samples[track.id])
            if (track.id in samples or track.id in votes) and (belief.samples or belief.votes):
                belief.decide(self._prior())
            tracks.append(
                replace(track, kind=belief.kind, kind_probability=belief.probability, label=belief.label)
            )
            if track.state is State.EXIT:
                del self._beliefs[track.id]
                self._sampler.forget(track.id)
        return replace(result, tracks=tuple(tracks))

    def _add_sample(self, belief: Belief, sample: Sample) -> None:
        belief.travel, belief.age = sample.travel, sample.age
        if sample.cues:
            belief.add_sample(self._model.log_odds(sample.cues))
            if abs(belief.log_odds) >= CLEAR and sample.travel >= TRAVELLED:
                self._usual = [1 + (count - 1) * PRIOR_MEMORY for count in self._usual]
                self._usual[belief.log_odds > 0] += 0.1

    def _prior(self) -> float:
        return max(-STRONGEST_PRIOR, min(math.log(self._usual[1] / self._usual[0]), STRONGEST_PRIOR))


def _votes(tracks: Sequence[Track], blobs: Sequence[Blob]) -> dict[int, Blob]:
    """The blob that names each track: each is the other's best match."""
    if not tracks or not blobs:
        return {}
    shared = overlaps([track.box for track in tracks], [blob.box for blob in blobs])
    return {
        tracks[i].id: blobs[j]
        for i, j in enumerate(shared.argmax(axis=1).tolist())
        if shared[i, j] >= LEAST_OVERLAP and shared[:, j].argmax() == i
    }
