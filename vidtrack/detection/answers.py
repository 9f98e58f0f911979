"""What a user's detector returns, as blobs."""

from typing import Any

import numpy as np

from vidtrack.errors import InputError
from vidtrack.kinds import kind_of_label
from vidtrack.records import Blob, Box

_FORMS = (
    "a detector returns blobs, a supervision Detections, or rows of left, top, right, bottom[, confidence]"
)


def as_blobs(answer: Any) -> list[Blob]:
    if hasattr(answer, "xyxy"):
        names = getattr(answer, "data", None)
        labels = names.get("class_name") if isinstance(names, dict) else None
        return _blobs(_rows(answer.xyxy), getattr(answer, "confidence", None), labels)
    try:
        items = list(answer)
    except TypeError:
        raise InputError(f"{_FORMS}, not {type(answer).__name__}") from None
    if all(hasattr(item, "box") for item in items):
        return items
    if all(isinstance(item, Box) for item in items):  # not corners, unlike other rows
        return list(map(Blob, items))
    rows = _rows(answer if hasattr(answer, "shape") else items)
    return _blobs(rows, rows[:, 4] if rows.shape[1] > 4 else None, None)


def _rows(values: Any) -> np.ndarray:
    try:
        rows = np.asarray(values, float)
    except (TypeError, ValueError):
        raise InputError(f"{_FORMS}; these are not rows of numbers") from None
    if rows.ndim != 2 or not 4 <= rows.shape[1] <= 6:
        raise InputError(f"{_FORMS}, not an array of the shape {rows.shape}")
    return rows


def _blobs(corners: np.ndarray, confidences: Any, labels: Any) -> list[Blob]:
    blobs = []
    for i, (left, top, right, bottom) in enumerate(corners[:, :4].tolist()):
        label = None if labels is None else str(labels[i])
        confidence = 1.0 if confidences is None else float(confidences[i])
        box = Box(left, top, right - left, bottom - top)
        blobs.append(Blob(box, confidence, kind_of_label(label) if label else None, label))
    return blobs
