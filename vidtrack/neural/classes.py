"""The names of a model's classes, and which of them can come and go."""

import ast
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

_VEHICLES = ("bicycle", "car", "motorcycle", "airplane", "bus", "train", "truck", "boat")
_ANIMALS = ("bird", "cat", "dog", "horse", "sheep", "cow", "elephant", "bear", "zebra", "giraffe")
# COCO has two numberings: of its 80 classes from 0, and of its 91 categories from 1.
_COCO = dict(enumerate(("person", *_VEHICLES))) | dict(enumerate(_ANIMALS, 14)) | {28: "suitcase"}
_COCO_CATEGORIES = (
    dict(enumerate(("person", *_VEHICLES), 1)) | dict(enumerate(_ANIMALS, 16)) | {33: "suitcase"}
)
_MOVABLE = {*_COCO.values(), "motorbike", "aeroplane"}


def given_names(metadata: Mapping[str, str], config: Mapping[str, Any]) -> dict[int, str]:
    """From an Ultralytics graph or a Transformers config.json. Empty where neither has any."""
    with suppress(ValueError, SyntaxError, TypeError, AttributeError):
        names = config.get("id2label") or ast.literal_eval(metadata.get("names", "{}"))
        pairs = enumerate(names) if isinstance(names, list) else names.items()
        return {int(number): str(name) for number, name in pairs}
    return {}


def wanted_classes(names: Mapping[int, str], count: int | None) -> dict[int, str | None]:
    """The label of each class to report. Of a general model's, furniture and the like are left out."""
    if names:
        return {number: name for number, name in names.items() if len(names) < 80 or name.lower() in _MOVABLE}
    if count in (None, 80):
        return {**_COCO}
    return {**_COCO_CATEGORIES} if count in (91, 92) else dict.fromkeys(range(count or 0))
