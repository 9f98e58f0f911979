"""Fits `models/tracker.toml`, and the same model with each camera left out (into `build/`).

    python -m benchmarks.tracker.fit [record | foreground | boxes | tuning]...

What the tracker is asked depends on what it decided before, so the curves are fitted in rounds: run it,
answer its hypotheses from the truth, and fit again on those of this round and the earlier ones.
"""

import sys
from collections import defaultdict
from concurrent.futures import Executor, ProcessPoolExecutor
from statistics import mean

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.tracker import folds as stored
from benchmarks.tracker.cameras import Sample, detected_samples, samples
from benchmarks.tracker.curves import Curves
from benchmarks.tracker.examples import Examples, examples_of
from benchmarks.tracker.folds import ALL, Folds
from benchmarks.tracker.replay import record
from benchmarks.tracker.tuning import tune

STEPS = "record", "foreground", "foreground", "foreground", "boxes", "boxes"
ROUNDS_KEPT = 3
Round = list[tuple[str, dict[str, Examples]]]  # the camera and the examples of each sample


def gather(pool: Executor, folds: Folds, chosen: list[Sample]) -> Round:
    """Each sample is run by the model that has not seen its camera, as users' scenes will be."""
    runs = list(pool.map(examples_of, chosen, stored.unseen(folds, chosen)))
    scores = defaultdict(list)
    for sample, (_, hota) in zip(chosen, runs, strict=True):
        scores[sample.name.split()[0]].append(hota)
    for group, hotas in scores.items():
        print(f"{group:>10} {mean(hotas):5.1f}  ", *(f"{hota:3.0f}" for hota in hotas), flush=True)
    return [(sample.camera, examples) for sample, (examples, _) in zip(chosen, runs, strict=True)]


def _fitted(question: str, tables: dict, kind: str, runs: list[tuple[str, Examples]]) -> dict[str, dict]:
    every = tables["foreground"][question]["cues"]
    columns = {name: list(every).index(name) for name in tables[kind][question]["cues"]}
    cameras = np.concatenate([[camera] * len(examples.cues) for camera, examples in runs])
    joined = Examples(*map(np.concatenate, zip(*(examples for _, examples in runs), strict=True)))
    curves = Curves(joined, columns, {name: cue.get("trend") for name, cue in every.items()})
    return {fold: curves.fit(cameras != fold) for fold in stored.FOLDS}


def fit_curves(pool: Executor, folds: Folds, kind: str, gathered: Round) -> None:
    jobs = {
        question: pool.submit(
            _fitted, question, folds[ALL], kind, [(c, e[question]) for c, e in gathered if question in e]
        )
        for question in folds[ALL][kind]
    }
    for question, job in jobs.items():
        for fold, table in job.result().items():
            old = folds[fold][kind][question]
            cues = {name: old["cues"].get(name, {}) | curve for name, curve in table["cues"].items()}
            folds[fold][kind][question] = table | {"cues": cues}


def main(steps: list[str]) -> None:
    folds, rounds = stored.load(), defaultdict(list)
    with threadpool_limits(1), ProcessPoolExecutor() as pool:
        for step in steps:
            print(step, flush=True)
            if step == "record":
                list(pool.map(record, samples(), stored.unseen(folds, samples())))
            elif step == "tuning":
                tune(pool, folds)
            else:
                rounds[step].append(gather(pool, folds, detected_samples() if step == "boxes" else samples()))
                fit_curves(pool, folds, step, [run for kept in rounds[step][-ROUNDS_KEPT:] for run in kept])
            stored.save(folds)


if __name__ == "__main__":
    main(sys.argv[1:] or list(STEPS))
