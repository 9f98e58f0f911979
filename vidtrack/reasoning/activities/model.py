"""The parameters in models/activities.toml."""

import tomllib
from functools import cache
from typing import NamedTuple

from vidtrack.shipped import shipped_model


class PaceModel(NamedTuple):
    walking: float
    running: float
    hysteresis: float
    run_seconds: float


class FallModel(NamedTuple):
    widening: float
    aspect: float
    down_seconds: float


class ActivityModel(NamedTuple):
    pace: PaceModel
    fall: FallModel


@cache
def shipped() -> ActivityModel:
    tables = tomllib.loads(shipped_model("activities.toml").read_text("utf-8"))
    return ActivityModel(PaceModel(**tables["pace"]), FallModel(**tables["fall"]))
