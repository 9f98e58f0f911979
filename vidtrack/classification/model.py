"""The weights in models/kinds.toml."""

import tomllib
from functools import cache
from typing import NamedTuple

from vidtrack.classification.cues import Cues
from vidtrack.shipped import shipped_model


class KindModel(NamedTuple):
    bias: float
    weights: Cues

    def log_odds(self, cues: Cues) -> float:
        """Of a vehicle against a person."""
        return self.bias + sum(weight * cue for weight, cue in zip(self.weights, cues, strict=True))


@cache
def shipped() -> KindModel:
    values = tomllib.loads(shipped_model("kinds.toml").read_text("utf-8"))
    return KindModel(values["bias"], Cues(**values["weights"]))
