"""One step up the gradient of the score, for every number in `[tuning]` at once.

Each clip is tracked with all the numbers nudged at random, and again with the opposite nudges. Regressing
the differences on the nudges tells what each number does. A search that kept its best trial would mostly
keep luck, since any change at all moves a scene by a few points.
"""

import math
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from benchmarks.tracker.cameras import Sample, detected_samples, samples
from benchmarks.tracker.folds import Folds, unseen
from benchmarks.tracker.replay import replay
from benchmarks.tracker.running import quick_hota
from vidtrack.evaluation.matching import FRAME, ID, mot_rows
from vidtrack.scene import Scene
from vidtrack.settings.tracking import TrackingSettings
from vidtrack.tracking.model import Model
from vidtrack.tracking.tracker import Tracker

NUDGE = 0.35  # added to a log-odds, or to the log of any other number
EFFORT = 250  # over the root of a clip's cost, the pairs of runs that it gets
FULL_STEP = 0.25  # the gain in score from one nudge that earns a step of that size
SURPLUS_ID = 6  # the points lost when there are e times too many ids, which HOTA hardly notices
LOOKING_AHEAD = ("backfill_at", "smoothing_seconds", "smoothing_visible", "smoothing_size")  # not tuned live


def nudged(tuning: dict[str, float], steps: np.ndarray) -> dict[str, float]:
    def moved(name: str, value: float, step: float) -> float:
        is_log_odds = name.endswith(("_at", "_bias", "_existence"))
        return value if name in LOOKING_AHEAD else value + step if is_log_odds else value * math.exp(step)

    return {
        name: float(f"{moved(name, value, NUDGE * step):.3g}")
        for (name, value), step in zip(tuning.items(), steps, strict=True)
    }


def score(sample: Sample, tables: dict) -> float:
    """A lead-in is scored too, as a cold start."""
    clip = sample.clip()
    found = mot_rows(replay(sample, Tracker(TrackingSettings(), Scene(), Model.of(tables))))
    parts = [(clip, found)]
    if clip.lead_in:
        first = replace(clip, lead_in=0, truth=clip.truth[clip.truth[:, FRAME] <= clip.lead_in])
        parts.append((first, found[found[:, FRAME] <= clip.lead_in]))
    surplus = (len(set(found[:, ID])) + 1) / (len(set(clip.truth[:, ID])) * len(parts) + 1)
    return np.mean([quick_hota(*part) for part in parts]) - SURPLUS_ID * math.log(max(surplus, 1))


def _difference(sample: Sample, tables: dict, steps: np.ndarray) -> float:
    up, down = (score(sample, tables | {"tuning": nudged(tables["tuning"], way * steps)}) for way in (1, -1))
    return (up - down) / 2


def _pairs(sample: Sample) -> int:
    clip = sample.clip()
    return math.ceil(EFFORT * sample.weight / math.sqrt(len(clip.times) + len(clip.truth) / 4))


def tune(pool: Executor, folds: Folds) -> None:
    chosen = [s for s in samples() + detected_samples() if not s.name.startswith(("cold", "slow"))]
    trials = [sample for sample in chosen for _ in range(_pairs(sample))]
    tables = unseen(folds, trials)
    names = list(tables[0]["tuning"])
    seed = [round(1000 * abs(value)) for value in tables[0]["tuning"].values()]
    steps = np.random.default_rng(seed).choice([-1.0, 1.0], (len(trials), len(names)))
    differences = np.array(list(pool.map(_difference, trials, tables, steps))).clip(-8, 8)
    gains = np.linalg.lstsq(steps, differences)[0]
    error = np.std(differences - steps @ gains) / math.sqrt(len(trials) - len(names))
    sure = np.sign(gains) * np.maximum(np.abs(gains) - error, 0)
    for own in folds.values():
        own["tuning"] = nudged(own["tuning"], (sure / FULL_STEP).clip(-1.5, 1.5))
    print(f"{len(trials)} pairs, error {error:.2f}:")
    print(*(f"{names[i]} {gains[i]:+.2f}" for i in np.argsort(-np.abs(gains))), sep=", ", flush=True)
