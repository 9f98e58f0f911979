"""HOTA, MOTA and IDF1, computed by TrackEval."""

from typing import Any

import numpy as np

from vidtrack.errors import InputError
from vidtrack.evaluation.matching import FLAG, ID, LEAST_IOU, Boxes, match_frames, rows_of

_MOST_IDS = 10_000  # IDF1 solves an assignment among them all


def score_tracks(found: Boxes, truth: Boxes) -> dict[str, float]:
    """Percentages and counts. A true box with the flag 0 is ignored, and so is a box that matches it."""
    try:
        from trackeval.metrics import CLEAR, HOTA, Identity
    except ImportError:
        raise InputError("scoring tracks needs TrackEval: pip install 'vidtrack[evaluate]'") from None

    sequence = _sequence(rows_of(found), rows_of(truth))
    scores: dict[str, Any] = {}
    for metric in (HOTA, CLEAR, Identity):
        scores |= metric({"THRESHOLD": LEAST_IOU, "PRINT_CONFIG": False}).eval_sequence(sequence)
    # HOTA and its two factors are means over 19 thresholds of overlap.
    shares = ("HOTA", "MOTA", "IDF1", "DetA", "AssA", "IDP", "IDR")
    return {name: round(100 * float(np.mean(scores[name])), 1) for name in shares} | {
        "switches": int(scores["IDSW"]),
        "false": int(scores["CLR_FP"]),
        "missed": int(scores["CLR_FN"]),
        "ids": sequence["num_tracker_ids"],
        "true_ids": sequence["num_gt_ids"],
    }


def _sequence(found: np.ndarray, truth: np.ndarray) -> dict[str, Any]:
    """TrackEval's input, in which ids count from 0 without gaps."""
    if not truth[:, FLAG].any():
        raise InputError("the truth has no box to score: it is empty, or every flag in column 7 is 0")
    found_ids, true_ids = np.unique(found[:, ID]), np.unique(truth[truth[:, FLAG] != 0, ID])
    if len(found_ids) + len(true_ids) > _MOST_IDS:
        raise InputError(
            f"results and truth have more than the limit of {_MOST_IDS} ids; score them in parts"
        )
    frames = list(match_frames(found, truth))
    return {
        "num_timesteps": len(frames),
        "similarity_scores": [frame.iou for frame in frames],
        "gt_ids": [true_ids.searchsorted(truth[frame.true, ID]) for frame in frames],
        "num_gt_ids": len(true_ids),
        "num_gt_dets": sum(len(frame.true) for frame in frames),
        "tracker_ids": [found_ids.searchsorted(found[frame.found, ID]) for frame in frames],
        "num_tracker_ids": len(found_ids),
        "num_tracker_dets": sum(len(frame.found) for frame in frames),
    }
