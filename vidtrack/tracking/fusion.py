"""A neural detector's boxes as more evidence: they confirm, resize, part and refute targets."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vidtrack.assignment import best_pairs
from vidtrack.neural.detections import Detection, Detections, Interest
from vidtrack.neural.silence import Silence
from vidtrack.overlap import boxes_of, overlaps, shares_inside
from vidtrack.tracking.initiation import initiate
from vidtrack.tracking.model import Hypotheses, Scorer
from vidtrack.tracking.scan import MEASUREMENT, Measurement, Scan
from vidtrack.tracking.targets import NONE, Target

LEAST_OVERLAP = 0.3  # of a box with its target
NESTED = 0.7  # the share of one box inside another that makes it a piece of that
RESTING = 0.5  # the least overlap with its target of a box that holds no foreground
JUMP = 0.5  # a target that overlaps its box by less is moved there at once
SURE = 0.4  # the confidence from which a box begins or reshapes a target
FAINT = 0.35  # from which it keeps a target that has no foreground
SURE_ALONE = 0.7  # from which it begins one without foreground
SURE_IF_WEAK = 0.7  # in place of SURE, where the detector has proved to miss most of what moves
PERSON_FILL, OTHER_FILL = 0.2, 0.5  # the least share of its box that a moving object's foreground fills
SENIORITY = 0.3  # of overlap, added for a confirmed target, so that a box does not pass to a newcomer
PULL = 0.8  # the share of the way to a new box that its target is moved, before the filter's own correction
REAL, TRUSTED, WHOLE = (
    2.5,
    2.0,
    6.0,
)  # log-odds that a sure box gives its target, its edges, and its being one


class _Claim(NamedTuple):
    found: Detection
    moving: bool  # it holds foreground
    row: int  # of its target, or NONE


class Fusion:
    """The part of the tracker that comes between initiation and grouping when there is a detector."""

    def __init__(self) -> None:
        self.interests: list[Interest] = []  # what the detector's schedule reads
        self._silence = Silence()

    def __call__(self, targets: np.ndarray, scan: Scan, detections: Detections) -> np.ndarray:
        if not detections.current and not detections.search and not self._silence.doubts_any:
            self.interests = _interests(targets, np.zeros(len(targets), bool))
            return targets
        found = [one for one in detections.current if _within(scan.owners, one.box).size]
        moving = [_is_moving(one, scan.owners) for one in found]
        rows = _matches(targets, found, moving, self._last_detected(targets))
        if detections.search:
            matched = np.isin(np.arange(len(targets)), rows)
            self._silence.weigh(_interests(targets, matched), detections.search)
        least = SURE_IF_WEAK if self._silence.is_weak else 0
        # A parked car is scenery, and must not take over someone who walks past it.
        claims = [
            _Claim(one, moves, row)
            for one, moves, row in zip(found, moving, rows.tolist(), strict=True)
            if one.confidence >= least and (moves or one.person)
        ]
        targets, sure = _measure(targets, scan, claims)
        _clear_of_ghosts(targets[sure], scan)
        self._absorb_pieces(targets, scan, sure)
        self.interests = _interests(targets, sure)
        _add_evidence(scan, sure, [self._silence.doubt(serial) for serial in targets["serial"].tolist()])
        return targets

    def _last_detected(self, targets: np.ndarray) -> np.ndarray:
        """Each target's box in the last frame if it was detected there, and else its present one."""
        last = {interest.serial: interest.box for interest in self.interests if interest.detected}
        pairs = zip(targets["serial"].tolist(), boxes_of(targets["box"]), strict=True)
        return np.reshape([last.get(serial, box) if serial else box for serial, box in pairs], (-1, 4))

    def _absorb_pieces(self, targets: np.ndarray, scan: Scan, sure: np.ndarray) -> None:
        """What lies within a detected object is part of it, or else someone known who is hidden behind it."""
        boxes, hosts = boxes_of(targets["box"]), np.flatnonzero(sure)
        inside = shares_inside(boxes, boxes[hosts])
        for row in np.flatnonzero((inside.max(axis=1, initial=0) > NESTED) & ~sure).tolist():
            target, host = targets[row], targets[hosts[inside[row].argmax()]]
            target["measurement"] = NONE
            if not self._silence.was_found(target["serial"]):
                target["absorbed_by"] = host["serial"] or NONE


def _clear_of_ghosts(detected: np.ndarray, scan: Scan) -> None:
    """Someone who was there from the start is in the background too, which would mark them as a ghost."""
    for box in boxes_of(detected["box"][~detected["confirmed"]]):
        scan.background, around = scan.background.copy(), box + box[[2, 3, 2, 3]] * (-0.25, -0.25, 0.5, 0.5)
        _within(scan.background, around)[...] = _within(scan.picture[0], around)


def _interests(targets: np.ndarray, detected: np.ndarray) -> list[Interest]:
    visible = (targets["measurement"] != NONE) & ~targets["occluded"]
    established = targets["confirmed"] & (targets["travel"] > 0.5)
    columns = targets["serial"], boxes_of(targets["box"]), detected, visible, established
    return [Interest(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def _within(owners: np.ndarray, box: np.ndarray) -> np.ndarray:
    left, top, width, height = box.tolist()
    return owners[
        max(round(top), 0) : max(round(top + height), 0), max(round(left), 0) : max(round(left + width), 0)
    ]


def _is_moving(found: Detection, owners: np.ndarray) -> bool:
    inside = _within(owners, found.box)
    return int(np.count_nonzero(inside)) > (PERSON_FILL if found.person else OTHER_FILL) * inside.size


def _is_decisive(found: Detection, moving: bool) -> bool:
    """Whether it may begin a target. Someone who never moves is still someone."""
    return not found.age and (
        found.confidence >= SURE if moving else found.person and found.confidence >= SURE_ALONE
    )


def _matches(targets: np.ndarray, found: list[Detection], moving: list[bool], last: np.ndarray) -> np.ndarray:
    """The row of each box's target, or NONE. A target may be a piece of its box, or a group that holds it."""
    boxes, held = [one.box for one in found], boxes_of(targets["box"])
    # Someone at rest is where they were, though a moving hand may have drawn their target away.
    moves = np.array(moving, bool)[:, None]
    shared = np.where(moves, overlaps(boxes, held), overlaps(boxes, last))
    nested = np.maximum(shares_inside(boxes, held), shares_inside(held, boxes).T) > NESTED
    nested &= np.array(list(map(_is_decisive, found, moving)), bool)[:, None] & (
        targets["measurement"] != NONE
    )
    fits = ((shared >= LEAST_OVERLAP) | (nested & (shared >= LEAST_OVERLAP / 3))) & (
        targets["absorbed_by"] == 0
    )
    fits &= moves | (shared >= RESTING)
    seniority = SENIORITY * np.minimum(targets["age"], 1) * targets["confirmed"]
    gains = fits * (shared + seniority) * np.array([1 + one.confidence for one in found])[:, None]
    rows = np.full(len(found), NONE)
    for box, row in best_pairs(gains):
        rows[box] = row
    return rows


def _measure(targets: np.ndarray, scan: Scan, claims: list[_Claim]) -> tuple[np.ndarray, np.ndarray]:
    """Make the boxes their targets' measurements, and begin targets. Also returns which targets have one."""
    first = len(scan.measurements)
    measurements = np.zeros(first + len(claims) + len(targets), MEASUREMENT)  # blank rows stay last, for cuts
    measurements[:first], scan.measurements = scan.measurements, measurements
    replaced = []
    for spare, (one, moves, row) in enumerate(claims, first):
        own = NONE if row == NONE else targets["measurement"][row]
        if not (
            _is_decisive(one, moves) if row == NONE else one.confidence >= (FAINT if own == NONE else SURE)
        ):
            continue
        replaced.append(index := spare if own == NONE else own)
        _replace(measurements[index], index, one, _within(scan.owners, one.box))
        if row != NONE:
            _resize(targets[row], index, measurements["box"][index], one, moves)
    targets = initiate(targets, scan)
    return targets, np.isin(targets["measurement"], replaced)


def _replace(measurement: Measurement, index: int, found: Detection, owners: np.ndarray) -> None:
    edges = np.concatenate([found.box[:2], found.box[:2] + found.box[2:]])
    if not measurement["area"]:
        measurement["bounds"], measurement["blob"] = edges, -1 - index
    own = int(np.count_nonzero(owners == index + 1))
    if own < PERSON_FILL * owners.size:  # its appearance and extent are then those of an ellipse in the box
        down, across = (np.linspace(-1, 1, side + 2)[1:-1] ** 2 for side in owners.shape)
        radii = down[:, None] + across
        ellipse = (radii < 0.4) | ((radii < 1) & (owners == 0))  # its rim takes no pixels from others
        owners[ellipse], own = index + 1, max(int(np.count_nonzero(ellipse)), 1)
        bounds = measurement["bounds"]
        bounds[:2], bounds[2:] = np.minimum(bounds[:2], edges[:2]), np.maximum(bounds[2:], edges[2:])
    measurement["box"], measurement["confidence"] = edges, found.confidence
    measurement["area"] = measurement["visible"] = own


def _resize(target: Target, index: int, edges: np.ndarray, found: Detection, moving: bool) -> None:
    """The move is no motion, so it is kept from the filter's speed."""
    target["measurement"] = index
    if (found.age and moving) or found.confidence < SURE:
        return
    jumps = not target["hits"] or overlaps(boxes_of(edges), boxes_of(target["box"]))[0, 0] < JUMP
    target["stale"] |= jumps
    edges = target["box"] = target["box"] + (1 if jumps else PULL) * (edges - target["box"])
    target["mean"][:4] = *(edges[:2] + edges[2:]) / 2, *(edges[2:] - edges[:2])


@dataclass
class _Bounded:
    """A scorer whose log-odds are held within bounds and added to, by each hypothesis's target."""

    scorer: Scorer
    terms: np.ndarray  # least, most and added for each target; the last row is for those made since

    def __call__(self, hypotheses: Hypotheses) -> np.ndarray:
        least, most, added = self.terms[np.minimum(hypotheses.subjects[:, 0], len(self.terms) - 1)].T
        return np.minimum(np.maximum(self.scorer(hypotheses), least), most) + added


def _add_evidence(scan: Scan, sure: np.ndarray, doubts: list[float]) -> None:
    terms = np.tile([-np.inf, np.inf, 0.0], (3, len(sure) + 1, 1))
    existence, grouping, edges = terms
    rows = np.flatnonzero(sure)
    existence[rows, 0], grouping[rows, 1], edges[rows, 0] = REAL, -WHOLE, TRUSTED
    existence[:-1, 2] -= doubts
    by_scorer = {"existence": existence, "joining": grouping, "parting": grouping, "edges": edges}
    bounded: dict = {name: _Bounded(getattr(scan.scorers, name), terms) for name, terms in by_scorer.items()}
    scan.scorers = scan.scorers._replace(**bounded)
