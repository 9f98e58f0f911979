"""The hypotheses that the tracker weighs in a run, each with the answer that the truth gives."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.tracker.cameras import Sample
from benchmarks.tracker.clips import Clip
from benchmarks.tracker.replay import replay
from benchmarks.tracker.running import is_labelled, quick_hota
from vidtrack.evaluation.matching import BOX, FLAG, ID, mot_rows, rows_by_frame
from vidtrack.overlap import boxes_of
from vidtrack.scene import Scene
from vidtrack.settings.tracking import TrackingSettings
from vidtrack.tracking.existence import ExistenceCues
from vidtrack.tracking.model import Hypotheses, Model, Scorer, Scorers
from vidtrack.tracking.tracker import Tracker

MOST = 1500  # of each question from one clip


class Examples(NamedTuple):
    cues: np.ndarray
    answers: np.ndarray  # from 0 to 1
    weights: np.ndarray


class Asked(NamedTuple):
    frames: np.ndarray  # from 0
    serials: np.ndarray  # of the first subject, where it has one
    subjects: np.ndarray
    boxes: np.ndarray
    cues: np.ndarray


class Truth:
    """The true boxes of each frame, as edges in the reduced picture, padded to one length."""

    def __init__(self, clip: Clip) -> None:
        frames, self.clip = rows_by_frame(clip.truth), clip
        self.factor = np.tile(np.divide(clip.planes.shape[:1:-1], clip.size), 2)
        shape = len(clip.times), max(map(len, frames.values()))
        self.boxes, self.ids, self.counted = np.zeros((*shape, 4)), np.zeros(shape, int), np.ones(shape, bool)
        for frame, indices in frames.items():
            rows, place = clip.truth[indices], np.s_[frame - 1, : len(indices)]
            self.boxes[place] = (rows[:, BOX] + np.pad(rows[:, 2:4], ((0, 0), (2, 0)))) * self.factor
            self.ids[place], self.counted[place] = rows[:, ID], rows[:, FLAG] > 0

    def best(self, frames: np.ndarray, boxes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The place and the IoU of the true box that each overlaps most."""
        overlaps = iou(boxes[:, None], self.boxes[frames])
        return overlaps.argmax(axis=1), overlaps.max(axis=1)

    def labelled(self, frames: np.ndarray, boxes: np.ndarray) -> np.ndarray:
        places, overlaps = self.best(frames, boxes)
        plain = boxes_of(boxes) / self.factor
        return is_labelled(self.clip, frames + 1, plain) & (self.counted[frames, places] | (overlaps < 0.3))

    def claimed(self, frames: np.ndarray, boxes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As `best`, but a true box goes to one of them only."""
        overlaps = iou(boxes[:, None], self.boxes[frames])
        places, won = np.zeros(len(frames), int), np.zeros(len(frames))
        for _ in range(3):
            place, overlap = overlaps.argmax(axis=1), overlaps.max(axis=1)
            highest = np.zeros(self.ids.shape)
            np.maximum.at(highest, (frames, place), overlap)
            wins = (overlap > 0) & (overlap == highest[frames, place])
            places[wins], won[wins] = place[wins], overlap[wins]
            overlaps[wins[:, None] | (highest > 0)[frames]] = 0
        return places, won


def _area(boxes: np.ndarray) -> np.ndarray:
    return np.maximum(boxes[..., 2] - boxes[..., 0], 0) * np.maximum(boxes[..., 3] - boxes[..., 1], 0)


def _shared(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return _area(np.concatenate([np.maximum(a[..., :2], b[..., :2]), np.minimum(a[..., 2:], b[..., 2:])], -1))


def iou(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    shared = _shared(a, b)
    return shared / np.maximum(_area(a) + _area(b) - shared, 1e-9)


def _existence(asked: Asked, truth: Truth) -> tuple[np.ndarray, np.ndarray]:
    """A box is worth reporting from an IoU of about 0.3."""
    overlap = truth.claimed(asked.frames, asked.boxes[:, 0])[1]
    return np.clip((overlap - 0.1) / 0.4, 0, 1), 1.0 * truth.labelled(asked.frames, asked.boxes[:, 0])


def _matching(asked: Asked, truth: Truth, measured: Asked) -> tuple[np.ndarray, np.ndarray]:
    """A target is the object that it covered best when it was last alone, so that undoing a swap is right."""
    places, overlaps = truth.claimed(measured.frames, measured.boxes[:, 0])
    lately, identities = {}, np.zeros(len(places), int)
    says = np.where(measured.cues[:, ExistenceCues._fields.index("shared")], 0.1, 1)
    covered = np.rec.fromarrays([measured.serials, truth.ids[measured.frames, places], overlaps, says])
    for i, (serial, identity, overlap, say) in enumerate(covered.tolist()):
        votes = {known: (1 - 0.06 * say) * vote for known, vote in lately.get(serial, {}).items()}
        identity = identity if overlap > 0.2 else 0
        votes[identity] = votes.get(identity, 0) + say * (overlap if identity else 0.05)
        lately[serial], identities[i] = votes, max(votes, key=votes.get)
    keys = measured.serials * len(truth.ids) + measured.frames
    order = np.argsort(keys)
    latest = order[np.searchsorted(keys[order], asked.serials * len(truth.ids) + asked.frames) - 1]
    identity, boxes = identities[latest], asked.boxes[:, 1]
    own = truth.ids[asked.frames] == identity[:, None]
    overlap = (iou(boxes[:, None], truth.boxes[asked.frames]) * own).max(axis=1)
    inside = (_shared(boxes[:, None], truth.boxes[asked.frames]) * own).max(axis=1) / _area(boxes)
    best = truth.best(asked.frames, boxes)[1]
    same = (identity > 0) & (overlap > 0.2) & (overlap > 0.8 * best)
    unclear = ((inside > 0.6) & (best < 0.3)) | ((identity == 0) & (best < 0.2))  # a piece, or all clutter
    return 1.0 * same, 1.0 * ((same | ~unclear) & truth.labelled(asked.frames, boxes))


def _edges(asked: Asked, truth: Truth) -> tuple[np.ndarray, np.ndarray]:
    """How far from the expected edge towards the measured one the true edge lies."""
    rows, sides = np.arange(len(asked.frames)), asked.subjects[:, 1]
    places, overlap = truth.best(asked.frames, asked.boxes.mean(axis=1))
    expected, measured = asked.boxes[rows, 0, sides], asked.boxes[rows, 1, sides]
    innovation = measured - expected + 1e-9
    length = asked.boxes[rows, 0, sides % 2 + 2] - asked.boxes[rows, 0, sides % 2]
    share = (truth.boxes[asked.frames, places, sides] - expected) / innovation
    return share.clip(0, 1), (overlap > 0.2) * np.minimum(np.abs(innovation) / length, 0.5) * 5


def _one_object(asked: Asked, truth: Truth) -> tuple[np.ndarray, np.ndarray]:
    """Two regions are one object if their union fits one better than they fit two."""
    frames, a, b = asked.frames, asked.boxes[:, 0], asked.boxes[:, 1]
    both = np.hstack([np.minimum(a[:, :2], b[:, :2]), np.maximum(a[:, 2:], b[:, 2:])])
    (of_a, fit_a), (of_b, fit_b), (of_both, fit) = (truth.best(frames, boxes) for boxes in (a, b, both))
    whole = truth.boxes[frames, of_both]
    inside = np.minimum(_shared(a, whole) / _area(a).clip(1), _shared(b, whole) / _area(b).clip(1))
    two = (of_a != of_b) & (np.minimum(fit_a, fit_b) > 0.3)
    one = ~two & (inside > 0.6) & (fit > 0.9 * np.maximum(fit_a, fit_b))
    known = truth.labelled(frames, a) & truth.labelled(frames, b) & (one | (np.maximum(fit_a, fit_b) > 0.15))
    # Whether a scrap of clutter stays on an object matters less than whether two objects stay two.
    matters = np.where(one | two, 1, np.clip(np.abs(np.maximum(fit_a, fit_b) - fit) * 4, 0.1, 1))
    return 1.0 * one, known * matters


class _Recorder:
    def __init__(self, scorer: Scorer, tracker: Tracker, results: list) -> None:
        self._scorer, self._tracker, self._results, self.term = scorer, tracker, results, scorer.term
        self._calls: list[tuple[int, np.ndarray, Hypotheses]] = []

    def __call__(self, hypotheses: Hypotheses) -> np.ndarray:
        if len(hypotheses.cues):
            serials = np.append(self._tracker.targets["serial"], 0).take(
                hypotheses.subjects[:, 0], mode="clip"
            )
            self._calls.append((len(self._results), serials, Hypotheses(*map(np.copy, hypotheses))))
        return self._scorer(hypotheses)

    def asked(self) -> Asked | None:
        if not self._calls:
            return None
        frames, serials, hypotheses = zip(*self._calls, strict=True)
        columns = map(np.concatenate, zip(*hypotheses, strict=True))
        return Asked(np.repeat(frames, list(map(len, serials))), np.concatenate(serials), *columns)


def examples_of(sample: Sample, tables: dict) -> tuple[dict[str, Examples], float]:
    """By question, and the run's HOTA. A long or crowded clip weighs little more than a short one."""
    clip, model, kind = sample.clip(), Model.of(tables), "boxes" if sample.detector else "foreground"
    tracker, results = Tracker(TrackingSettings(), Scene()), []
    recorders = Scorers(*(_Recorder(scorer, tracker, results) for scorer in getattr(model, kind)))
    tracker.model = replace(model, **{kind: recorders})
    for result in replay(sample, tracker):
        results.append(result)
    asked = {name: recorder.asked() for name, recorder in recorders._asdict().items()}
    truth, examples, random = Truth(clip), {}, np.random.default_rng(0)
    weight = sample.weight * (max(len(clip.truth), len(clip.times) / 2) / 1000) ** -0.75
    for name, questions in asked.items():
        if questions is None:
            continue
        if name == "matching":
            answers, weights = _matching(questions, truth, asked["existence"])
        else:
            answers, weights = {"existence": _existence, "edges": _edges}.get(name, _one_object)(
                questions, truth
            )
        answers, known = 1 - answers if name == "parting" else answers, np.flatnonzero(weights)
        some = random.permutation(known)[:MOST]
        scale = weight * len(known) / max(len(some), 1)
        examples[name] = Examples(
            questions.cues[some].astype(np.float32), answers[some], weights[some] * scale
        )
    return examples, quick_hota(clip, mot_rows(results))
