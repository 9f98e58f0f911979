"""Running the pipeline on a clip with a given model, and scoring what it finds."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import linear_sum_assignment

import vidtrack
from benchmarks.scoring import score_rows
from benchmarks.tracker.clips import Clip
from vidtrack.evaluation.matching import BOX, FLAG, FRAME, ID, area, mot_rows, rows_by_frame, shared_area
from vidtrack.tracking.model import Model

THRESHOLDS = np.arange(1, 20) / 20


def pipeline_with(model: Model | None, causal: bool = True, detector=None, **tables) -> vidtrack.Pipeline:
    pipeline = vidtrack.Pipeline(
        vidtrack.Settings(**tables).changed(tracking={"causal": causal}), detector=detector
    )
    if model:
        pipeline._tracker.model = model
    return pipeline


def results_of(clip: Clip, model: Model | None = None, **options) -> Iterator[vidtrack.Result]:
    return pipeline_with(model, **options).run(clip, keep_pictures=False)


def scores_of(clip: Clip, found: np.ndarray) -> dict[str, float]:
    found, truth = (rows[rows[:, FRAME] > clip.lead_in] for rows in (found, clip.truth))
    return score_rows(found, truth, clip.ignored)


def track_scores(clip: Clip, model: Model | None = None, **options) -> dict[str, float]:
    return scores_of(clip, mot_rows(results_of(clip, model, **options)))


def is_labelled(clip: Clip, frames: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    labelled = shared_area(boxes, clip.ignored).sum(axis=1) <= area(boxes) / 2
    if clip.unlabelled is not None:
        grid = np.array(clip.unlabelled.shape[:0:-1])
        x, y = np.clip((boxes[:, :2] + boxes[:, 2:] / 2) / clip.size * grid, 0, grid - 1).astype(int).T
        labelled &= ~clip.unlabelled[clip.order[frames.astype(int) - 1], y, x]
    return labelled


def quick_hota(clip: Clip, found: np.ndarray) -> float:
    """TrackEval's figure, several times as fast, for the thousands of runs of a search."""
    found, truth = (
        rows[(rows[:, FRAME] > clip.lead_in) & is_labelled(clip, rows[:, FRAME], rows[:, BOX])]
        for rows in (found, clip.truth[clip.truth[:, FLAG] > 0])
    )
    if not len(found):
        return 0.0
    true_ids, found_ids = (np.unique(rows[:, ID], return_inverse=True)[1] for rows in (truth, found))
    lengths = np.add.outer(np.bincount(true_ids), np.bincount(found_ids))
    together, frames, found_in = np.zeros(lengths.shape), [], rows_by_frame(found)
    for frame, true in rows_by_frame(truth).items():
        if (mine := found_in.get(frame)) is not None:
            shared = shared_area(truth[true, BOX], found[mine, BOX])
            iou = shared / (area(truth[true, BOX])[:, None] + area(found[mine, BOX]) - shared)
            frames.append((pairs := (true_ids[true, None], found_ids[mine]), iou))
            together[pairs] += iou / (iou.sum(0) + iou.sum(1)[:, None] - iou + 1e-12)
    alignment, matches = together / (lengths - together), [np.empty((2, 0))]
    for pairs, iou in frames:
        rows, columns = linear_sum_assignment(alignment[pairs] * iou, maximize=True)
        matches.append((pairs[0][rows, 0] * lengths.shape[1] + pairs[1][columns], iou[rows, columns]))
    (pair, overlap), scores = np.hstack(matches), []
    for threshold in THRESHOLDS:
        counts = np.bincount(pair[overlap >= threshold - 1e-9].astype(int), minlength=lengths.size)
        scores.append(
            (counts**2 / (lengths.ravel() - counts)).sum() / (len(truth) + len(found) - counts.sum())
        )
    return 100 * float(np.sqrt(scores).mean())
