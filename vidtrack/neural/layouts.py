"""The ways in which detectors lay out their outputs, told apart by shape."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import expit, softmax

from vidtrack.overlap import boxes_of
from vidtrack.records import Size

Outputs = Sequence[np.ndarray]  # without the batch axis
Candidates = tuple[np.ndarray, np.ndarray, np.ndarray]  # boxes in the input's pixels, scores, classes


class Layout(NamedTuple):
    family: str  # decides how the picture is prepared: "yolox", "ultralytics" or "detr"
    classes: int | None  # None where the output does not tell
    decode: Callable[[Outputs], Candidates]


def recognise(outputs: Outputs, size: Size, has_background_class: bool | None = None) -> Layout | None:
    """From what the model answers to a blank picture of this size."""
    if not outputs or any(output.ndim != 2 for output in outputs):
        return None
    if len(outputs) == 2:
        return _detr_layout(outputs, size, has_background_class)
    if len(outputs) != 1:
        return None
    output, (rows, columns) = outputs[0], outputs[0].shape
    for strides in (8, 16, 32), (8, 16, 32, 64):
        cells = _cells(size, strides)
        if rows == len(cells) and columns > 5:
            is_raw = output[:, :2].max() < min(size) / 2  # offsets within cells, and not pixels
            return Layout("yolox", columns - 5, partial(_with_objectness, cells=cells if is_raw else None))
        if rows == 3 * len(cells) and columns > 5:
            return Layout("ultralytics", columns - 5, _with_objectness)
        if columns == len(cells) and rows > 4:
            return Layout("ultralytics", rows - 4, lambda found: _best(found[0][:4].T, found[0][4:].T))
    if rows > 1000:
        return None
    if columns == 6 and (output[:, 5] % 1 == 0).all():  # after suppression: corners, score, class
        return Layout("ultralytics", None, _suppressed)
    if columns > 4 and output.min() >= 0 and output.max() <= 1:  # Ultralytics' RT-DETR
        return Layout(
            "ultralytics", columns - 4, lambda found: _best(found[0][:, :4] * (size * 2), found[0][:, 4:])
        )
    return None


def _detr_layout(outputs: Outputs, size: Size, has_background_class: bool | None) -> Layout | None:
    are_boxes = [output.shape[1] == 4 and output.min() >= 0 and output.max() <= 1 for output in outputs]
    if not any(are_boxes) or len(outputs[0]) != len(outputs[1]):
        return None
    at = int(are_boxes[1])
    classes = outputs[1 - at].shape[1]
    exclusive = classes == 92 if has_background_class is None else has_background_class

    def decode(found: Outputs) -> Candidates:
        logits = found[1 - at]
        return _best(found[at] * (size * 2), softmax(logits, axis=1)[:, :-1] if exclusive else expit(logits))

    return Layout("detr", classes - exclusive, decode)


def _cells(size: Size, strides: Sequence[int]) -> np.ndarray:
    """The column, row and stride of each cell of each scale."""
    return np.array([(x, y, s) for s in strides for y in range(size[1] // s) for x in range(size[0] // s)])


def _with_objectness(outputs: Outputs, cells: np.ndarray | None = None) -> Candidates:
    likely = outputs[0][:, 4] > 0.1
    rows = outputs[0][likely]
    if cells is not None:
        rows[:, :4] = np.hstack([rows[:, :2] + cells[likely, :2], np.exp(rows[:, 2:4])]) * cells[likely, 2:]
    return _best(rows[:, :4], rows[:, 4:5] * rows[:, 5:])


def _suppressed(outputs: Outputs) -> Candidates:
    return boxes_of(outputs[0][:, :4]), outputs[0][:, 4], outputs[0][:, 5]


def _best(centred: np.ndarray, scores: np.ndarray) -> Candidates:
    boxes = np.hstack([centred[:, :2] - centred[:, 2:] / 2, centred[:, 2:]])
    return boxes, scores.max(axis=1), scores.argmax(axis=1)
