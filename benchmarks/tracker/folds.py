"""The model's tables: as shipped, and as fitted with each camera left out."""

import json
import tomllib
from collections.abc import Mapping

import tomlkit

from benchmarks.measure import PROJECT
from benchmarks.tracker.cameras import SCENES, Sample

SHIPPED, LEFT_OUT = PROJECT / "models" / "tracker.toml", PROJECT / "build" / "folds.json"
ALL = "all"  # the fold that leaves no camera out
FOLDS = (ALL, *dict.fromkeys(SCENES.values()), "station")
Folds = dict[str, dict]  # tables, by the camera that was left out


def load() -> Folds:
    """Before a first fit, every fold starts as the shipped model. All share its `[tuning]`."""
    known = json.loads(LEFT_OUT.read_text()) if LEFT_OUT.exists() else {}
    shipped = {fold: tomllib.loads(SHIPPED.read_text()) for fold in FOLDS}
    return {fold: known.get(fold, own) | {"tuning": own["tuning"]} for fold, own in shipped.items()}


def unseen(folds: Folds, samples: list[Sample]) -> list[dict]:
    """For each sample, the tables that were fitted without its camera, if that is ever left out."""
    return [folds.get(sample.camera, folds[ALL]) for sample in samples]


def save(folds: Folds) -> None:
    LEFT_OUT.write_text(json.dumps({fold: tables for fold, tables in folds.items() if fold != ALL}))
    document = tomlkit.parse(SHIPPED.read_text())
    _overwrite(document, folds[ALL])
    SHIPPED.write_text(tomlkit.dumps(document))


def _overwrite(table, values: Mapping) -> None:
    """Only the numbers, so that their comments stay."""
    for key, value in values.items():
        if isinstance(value, Mapping):
            _overwrite(table[key], value)
        else:
            table[key] = value
