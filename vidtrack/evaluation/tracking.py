"""HOTA, MOTA and IDF1, computed by TrackEval."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from vidtrack.errors import InputError
from vidtrack.evaluation.matching import ID, LEAST_IOU, Boxes, match_frames, rows_of, true_rows_of
from vidtrack.evaluation.rules import counted_rows, excusing_rows

# HOTA and IDF1 keep tables of every true id against every found one.
_IDS_AT_ONCE = 1000
_MOST_IDS = 10_000


class _Frame(NamedTuple):
    true_ids: np.ndarray
    found_ids: np.ndarray
    iou: np.ndarray


def score_tracks(found: Boxes, truth: Boxes, benchmark: str | None = None) -> dict[str, float]:
    """Percentages and counts, by the rules of a MOTChallenge benchmark.

    Without one, every true box that does not count excuses a found one, which no benchmark allows.
    """
    try:
        from trackeval.metrics import CLEAR, HOTA, Identity
    except ImportError:
        raise InputError("scoring tracks needs TrackEval: pip install 'vidtrack[evaluate]'") from None

    clear, *by_id = (
        kind({"THRESHOLD": LEAST_IOU, "PRINT_CONFIG": False}) for kind in (CLEAR, HOTA, Identity)
    )
    try:
        frames = _frames(rows_of(found), true_rows_of(truth), benchmark)
        parts = [_sequence(part) for part in _independent_parts(frames)]
        scores = clear.eval_sequence(whole := _sequence(frames))
        for metric in by_id:
            scores |= metric.combine_sequences(dict(enumerate(map(metric.eval_sequence, parts))))
    except MemoryError:
        raise InputError("there is not enough memory to score so many ids; score them in parts") from None
    # HOTA and its two factors are means over 19 thresholds of overlap.
    shares = ("HOTA", "MOTA", "IDF1", "DetA", "AssA", "IDP", "IDR")
    return {name: round(100 * float(np.mean(scores[name])), 1) for name in shares} | {
        "switches": int(scores["IDSW"]),
        "false": int(scores["CLR_FP"]),
        "missed": int(scores["CLR_FN"]),
        "ids": whole["num_tracker_ids"],
        "true_ids": whole["num_gt_ids"],
    }


def _frames(found: np.ndarray, truth: np.ndarray, benchmark: str | None) -> list[_Frame]:
    """With the ids of both sides numbered from 0 in one series."""
    counted = counted_rows(truth, benchmark)
    if not counted.any():
        raise InputError("the truth has no box to score: it is empty, or every flag in column 7 is 0")
    true_ids, found_ids = (np.unique(rows[:, ID], return_inverse=True)[1] for rows in (truth, found))
    found_ids += true_ids.max() + 1
    matches = match_frames(found, truth, counted, excusing_rows(truth, benchmark) if benchmark else ~counted)
    return [_Frame(true_ids[match.true], found_ids[match.found], match.iou) for match in matches]


def _independent_parts(frames: Sequence[_Frame]) -> Iterator[Sequence[_Frame]]:
    """Ids whose boxes never overlap, even through others, can be scored apart with the same result."""
    count = 1 + max(max(frame.true_ids.max(initial=0), frame.found_ids.max(initial=0)) for frame in frames)
    if count <= _IDS_AT_ONCE:
        yield frames
        return
    overlaps = [np.nonzero(frame.iou) for frame in frames]
    true = np.concatenate([frame.true_ids[pairs[0]] for frame, pairs in zip(frames, overlaps, strict=True)])
    found = np.concatenate([frame.found_ids[pairs[1]] for frame, pairs in zip(frames, overlaps, strict=True)])
    links = coo_array((np.ones(len(true), bool), (true, found)), (count, count))
    component = connected_components(links, directed=False)[1]
    sizes = np.bincount(component)
    if sizes.max() > _MOST_IDS:
        raise InputError(f"more than the limit of {_MOST_IDS} ids overlap in a chain; score them in parts")
    part_of = (sizes.cumsum() // _IDS_AT_ONCE)[component]
    for part in np.unique(part_of):
        chosen = [
            (frame, part_of[frame.true_ids] == part, part_of[frame.found_ids] == part) for frame in frames
        ]
        yield [
            _Frame(frame.true_ids[rows], frame.found_ids[columns], frame.iou[np.ix_(rows, columns)])
            for frame, rows, columns in chosen
            if rows.any() or columns.any()
        ]


def _sequence(frames: Sequence[_Frame]) -> dict[str, Any]:
    """TrackEval's input, in which the ids of each side count from 0 without gaps."""
    sequence: dict[str, Any] = {"num_timesteps": len(frames), "similarity_scores": [f.iou for f in frames]}
    for side, ids in ("gt", [f.true_ids for f in frames]), ("tracker", [f.found_ids for f in frames]):
        distinct = np.unique(np.concatenate([np.empty(0, int), *ids]))
        sequence[f"{side}_ids"] = [distinct.searchsorted(each) for each in ids]
        sequence[f"num_{side}_ids"], sequence[f"num_{side}_dets"] = len(distinct), sum(map(len, ids))
    return sequence
