"""Finds what can be scored in a folder of results and a folder of truth, and scores it."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vidtrack.errors import InputError
from vidtrack.evaluation.behaviour import score_behaviour
from vidtrack.evaluation.matching import BOX, rows_of, true_rows_of
from vidtrack.evaluation.rules import benchmark_of
from vidtrack.evaluation.tracking import score_tracks
from vidtrack.records import Event, Result
from vidtrack.tables.formats import in_fractions
from vidtrack.tables.sequence import info_beside
from vidtrack.tables.tracks import read_tracks
from vidtrack.text.decode import read_text
from vidtrack.text.messages import problem

_VIDEOS = (".mkv", ".avi", ".mp4", ".mov")
_STILLS = (".png", ".bmp")


def score_files(results: Path, truth: Path, benchmark: str | None = None) -> dict[str, Any]:
    """Scores under the keys tracks, states, events and masks, for each that both sides allow."""
    found_boxes, found_masks = _boxes_and_masks(results, ["tracks.txt"], ["masks.mkv"])
    true_boxes, true_masks = _boxes_and_masks(truth, ["gt.txt", "gt/gt.txt"], ["truth.mkv", "groundtruth"])
    scores: dict[str, Any] = {}
    if found_boxes and true_boxes:
        found, true = _in_like_units(found_boxes, true_boxes)
        benchmark = benchmark or benchmark_of(true, true_boxes)
        scores["tracks"] = score_tracks(found, true, benchmark) | {"rules": benchmark.upper()}
        if results.is_dir() and all((results / name).is_file() for name in ("tracks.csv", "events.jsonl")):
            behaviour = score_behaviour(read_results(results), true)
            scores["states"] = {name: counts.scores() for name, counts in behaviour.states.items()}
            scores["events"] = {name: counts.scores() for name, counts in behaviour.events.items()}
    if found_masks and true_masks:
        from vidtrack.evaluation.masks import score_masks

        scores["masks"] = score_masks(found_masks, true_masks)
    if scores:
        return scores
    if true_boxes:
        raise InputError(f"{truth} has boxes, but {results} has no tracks.txt to compare with them")
    if true_masks:
        raise InputError(f"{truth} has masks, but {results} has no masks.mkv; run track with --masks")
    raise InputError(f"{truth} has no gt.txt or truth.mkv; name the file of true boxes or masks")


def read_results(folder: Path) -> list[Result]:
    """The tracks and states of a run. All its events, each of which has its own time, ride on the last."""
    results = list(read_tracks(folder / "tracks.csv"))
    events = _read_events(folder / "events.jsonl")
    return [replace(result, events=events if result is results[-1] else ()) for result in results]


def _in_like_units(results: Path, truth: Path) -> tuple[np.ndarray, np.ndarray]:
    """Boxes in fractions of the picture are scaled, if those on the other side are in pixels."""
    found, true = rows_of(results), true_rows_of(truth)
    for path, rows, others in (results, found, true), (truth, true, found):
        if in_fractions(rows[:, BOX]) and len(others) and not in_fractions(others[:, BOX]):
            if not (size := info_beside(truth).size or info_beside(results).size):
                remedy = "put imWidth and imHeight in a seqinfo.ini beside the truth"
                raise problem(
                    path, None, f"has boxes in fractions of the picture, but no picture size; {remedy}"
                )
            rows[:, BOX] *= (*size, *size)
    return found, true


def _boxes_and_masks(
    path: Path, boxes: Sequence[str], masks: Sequence[str]
) -> tuple[Path | None, Path | None]:
    def first(names: Sequence[str]) -> Path | None:
        return next((path / name for name in names if (path / name).exists()), None)

    if not path.exists():
        raise problem(path, None, "does not exist")
    if not path.is_dir():
        return (None, path) if path.suffix.lower() in _VIDEOS else (path, None)
    if first([*boxes, *masks]) is None and any(file.suffix.lower() in _STILLS for file in path.iterdir()):
        return None, path
    return first(boxes), first(masks)


def _read_events(path: Path) -> tuple[Event, ...]:
    events = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if line.strip():
            try:
                event = json.loads(line)
                ids = tuple(map(int, event["ids"]))
                events.append(Event(float(event["time"]), int(event["frame"]), event["type"], ids))
            except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
                raise problem(path, number, "is not a JSON object with time, frame, type and ids") from None
    return tuple(events)
