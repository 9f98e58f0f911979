"""Which true boxes count, and which excuse a found one, by the rules of each MOTChallenge benchmark."""

from pathlib import Path

import numpy as np

from vidtrack.errors import InputError
from vidtrack.evaluation.matching import CLASS, FLAG
from vidtrack.tables.formats import NO_CLASS, PEDESTRIAN
from vidtrack.text.messages import quoted

_PERSON_ON_VEHICLE, _UNMOTORISED_VEHICLE, _STATIC_PERSON, _DISTRACTOR, _REFLECTION = 2, 6, 7, 8, 12
_LIKE_PEDESTRIANS = (_PERSON_ON_VEHICLE, _STATIC_PERSON, _DISTRACTOR, _REFLECTION)
_DISTRACTORS = {
    "MOT15": (),
    "MOT16": _LIKE_PEDESTRIANS,
    "MOT17": _LIKE_PEDESTRIANS,
    "MOT20": (*_LIKE_PEDESTRIANS, _UNMOTORISED_VEHICLE),
}


def benchmark_of(truth: np.ndarray, path: Path | None = None) -> str:
    """Truth without classes is MOT15's. Only its name, as in MOT20-01/gt/gt.txt, tells MOT20 from MOT17."""
    if (truth[:, CLASS] == NO_CLASS).all():
        return "MOT15"
    names = path.absolute().parts[-3:] if path else ()
    return "MOT20" if any(name.upper().startswith("MOT20") for name in names) else "MOT17"


def counted_rows(truth: np.ndarray, benchmark: str | None = None) -> np.ndarray:
    flagged = truth[:, FLAG] != 0
    return flagged & (truth[:, CLASS] == PEDESTRIAN) if _distractors(truth, benchmark) else flagged


def excusing_rows(truth: np.ndarray, benchmark: str | None = None) -> np.ndarray:
    return np.isin(truth[:, CLASS], _distractors(truth, benchmark))


def _distractors(truth: np.ndarray, benchmark: str | None) -> tuple[int, ...]:
    name = (benchmark or benchmark_of(truth)).upper()
    if name not in _DISTRACTORS:
        raise InputError(f"the benchmark {quoted(name)} is unknown; use one of {', '.join(_DISTRACTORS)}")
    if _DISTRACTORS[name] and (truth[:, CLASS] == NO_CLASS).any():
        raise InputError(f"{name} needs truth with a class from 1 to 13 in column 8; use --benchmark MOT15")
    return _DISTRACTORS[name]
