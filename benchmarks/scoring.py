"""Scores of tracks against a scene folder, by the rules of `vidtrack evaluate`."""

from pathlib import Path

import numpy as np

from vidtrack.evaluation.matching import BOX, Boxes, area, rows_of, shared_area, true_rows_of
from vidtrack.evaluation.rules import benchmark_of
from vidtrack.evaluation.tracking import score_tracks


def scene_truth(scene: Path) -> np.ndarray:
    """The MOT rows of gt.txt, with their class as an eighth column."""
    return true_rows_of(scene / "gt.txt")


def ignored_regions(scene: Path) -> np.ndarray:
    """(n, 4): the boxes of ignore.txt, in which nothing was labelled."""
    path = scene / "ignore.txt"
    return np.loadtxt(path, delimiter=",", ndmin=2) if path.exists() else np.empty((0, 4))


def score_rows(found: Boxes, truth: np.ndarray, ignored: np.ndarray) -> dict[str, float]:
    """HOTA, MOTA, IDF1 and more. Boxes of either side that lie mostly in `ignored` regions are dropped."""

    def labelled(rows: np.ndarray) -> np.ndarray:
        return rows[shared_area(rows[:, BOX], ignored).sum(axis=1) <= area(rows[:, BOX]) / 2]

    return score_tracks(labelled(rows_of(found)), labelled(truth), benchmark_of(true_rows_of(truth)))


def score_scene(scene: Path, found: Boxes) -> dict[str, float]:
    """`found` is a MOT file, or an array whose rows begin frame, id, left, top, width, height, confidence."""
    return score_rows(found, scene_truth(scene), ignored_regions(scene))
