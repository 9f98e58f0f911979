"""Fit a model's numbers, staying near the starting model's wherever the examples say little."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vidtrack.reasoning.floor import FloorPlacer
from vidtrack.reasoning.relations.learning.agreement import fit_transitions
from vidtrack.reasoning.relations.learning.examples import Changes, examples_of, well_shown
from vidtrack.reasoning.relations.learning.labels import Labels, read_labels
from vidtrack.reasoning.relations.learning.steering import fit_steering
from vidtrack.reasoning.relations.learning.table import fit_tables
from vidtrack.reasoning.relations.learning.weights import cases_of, fit_weights
from vidtrack.reasoning.relations.model import RelationModel
from vidtrack.records import Result
from vidtrack.scene import Scene
from vidtrack.tables.tracks import read_tracks

_BALANCE = 0.5  # the power of its rarity by which a phase is weighted


class Recording(NamedTuple):
    results: Sequence[Result]
    labels: Labels | None = None


def read_recording(
    tracks: Path, labels: Path | None, model: RelationModel, scene: Scene, fps: float | None = None
) -> Recording:
    results = list(map(FloorPlacer(scene).process, read_tracks(tracks, fps=fps)))
    names = {
        event.details["name"]: event.ids[0]
        for result in results
        for event in result.events
        if "name" in event.details
    }
    return Recording(results, read_labels(labels, model, names) if labels else None)


def fit(start: RelationModel, recordings: Sequence[Recording]) -> RelationModel:
    """Tables and rates come from any tracks; cues, steering and evidence only from labelled ones."""
    model = start.model_copy(update={"kinds": fit_tables(start, (results for results, _ in recordings))})
    examples = np.concatenate([examples_of(model, *recording) for recording in recordings])
    model = _fit_phases(model, examples)
    if not model.bond and not any(phase.evidence for phase in model.phases.values()):
        return model
    cases = [step for results, labels in recordings if labels for step in cases_of(model, results, labels)]
    return fit_weights(model, cases) if cases else model


def _fit_phases(model: RelationModel, examples: np.ndarray) -> RelationModel:
    shown = well_shown(model, examples)
    if not shown[1:].any():
        return model
    # A phase that nobody labelled may well have happened.
    examples["allowed"] |= examples["allowed"][:, :1] & ~shown
    # Rare phases count for more, or the common ones would swallow them.
    counts = np.bincount(examples["phase"], examples["weight"], len(shown)) + 1
    examples["weight"] *= np.maximum(counts[1:][shown[1:]].max() / counts, 1.0)[examples["phase"]] ** _BALANCE
    if len(labelled := examples[examples["labelled"]]):
        model = _changed(model, fit_steering(model, labelled))
    return _changed(model, fit_transitions(model, examples))


def _changed(model: RelationModel, changes: Changes) -> RelationModel:
    phases = {name: phase.model_copy(update=changes.get(name)) for name, phase in model.phases.items()}
    return model.model_copy(update={"phases": phases})
