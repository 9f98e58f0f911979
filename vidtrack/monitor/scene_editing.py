"""A scene file as the editor sees it, in fractions of the picture whatever the file's units."""

import hashlib
from collections.abc import Callable, MutableMapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit
from tomlkit.items import AoT

from vidtrack.errors import InputError
from vidtrack.monitor.files import StaleError, replace_file
from vidtrack.records import Point, Size
from vidtrack.scene import Floor, Line, Scene, Zone, load_scene
from vidtrack.settings.section import Section
from vidtrack.text.decode import read_text
from vidtrack.text.validation import validated

Json = dict[str, Any]
_DECIMALS = {"fraction": 4, "pixels": 1, "metres": 3}
_UNMOVED = 1e-7  # a point this near its old place keeps its old digits


class _FloorPoints(Section):
    points: tuple[Point, ...]
    metres: tuple[Point, ...]


class _Drawing(Section):
    version: str
    zones: tuple[Zone, ...] = ()
    lines: tuple[Line, ...] = ()
    floor: _FloorPoints | None = None


def read_drawing(path: Path, size: Size) -> Json:
    scene = _load(path)
    floor = scene.floor and {
        "points": (scene.floor.pixels / np.array(size)).tolist(),
        "metres": scene.floor.metres,
    }
    drawing = _shapes(scene, lambda points: _fractions(scene, points, size).tolist())
    return drawing | {"version": _version(path), "floor": floor}


def save_drawing(
    path: Path, size: Size, values: object, check: Callable[[Scene], object] = lambda _: None
) -> Scene:
    """Check the drawing, and replace the file in one step. Its comments and its units are kept."""
    drawing, old = validated(values, _Drawing, "the drawing"), _load(path)
    if drawing.version != _version(path):
        raise StaleError("the scene was changed elsewhere; discard your changes to see it")
    floor = None
    if drawing.floor:
        known = old.floor.pixels if old.floor else ()
        pixels = [_kept(np.multiply(point, size), known, 1) for point in drawing.floor.points]
        floor = validated({"pixels": pixels, "metres": drawing.floor.metres}, Floor, "the floor")
    frame = Scene(units=old.units, floor=floor)
    outlines = [zone.polygon for zone in old.zones] + [(line.start, line.end) for line in old.lines]
    known = tuple(chain(*outlines))

    def in_units(points: Sequence[Point]) -> list[Point]:
        return [_kept(point, known, _DECIMALS[old.units]) for point in _from_fractions(frame, points, size)]

    tables = _shapes(drawing, in_units) | ({"floor": floor.model_dump()} if floor else {})
    scene = validated({"units": old.units} | tables, Scene, "the drawing")
    check(scene)
    _replace(path, _merged(read_text(path) if path.exists() else "format = 1\n", scene))
    return scene


def _load(path: Path) -> Scene:
    return load_scene(path) if path.exists() else Scene()


def _version(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16] if path.exists() else ""


def _shapes(scene: Scene | _Drawing, convert: Callable[[Sequence[Point]], list[Any]]) -> Json:
    return {
        "zones": [
            zone.model_dump(exclude_none=True) | {"polygon": convert(zone.polygon)} for zone in scene.zones
        ],
        "lines": [
            line.model_dump(exclude_none=True)
            | dict(zip(("from", "to"), convert((line.start, line.end)), strict=True))
            for line in scene.lines
        ],
    }


def _fractions(scene: Scene, points: Sequence[Point], size: Size) -> np.ndarray:
    if (pixels := scene.to_pixels(points, size)) is None:
        raise InputError("this scene is in metres, and has no floor points to place them in the picture")
    return pixels / size


def _from_fractions(scene: Scene, points: Sequence[Point], size: Size) -> np.ndarray:
    if scene.units != "metres":
        return np.multiply(points, size if scene.units == "pixels" else 1.0)
    if scene.floor is None:
        raise InputError("this scene is in metres, so it needs its floor points")
    return scene.floor.to_metres(np.multiply(points, size))


def _kept(point: np.ndarray, known: tuple[Point, ...], decimals: int) -> Point:
    x, y = point.tolist()
    same = (old for old in known if abs(old[0] - x) + abs(old[1] - y) < _UNMOVED)
    return next(same, (round(x, decimals), round(y, decimals)))


def _merged(text: str, scene: Scene) -> str:
    document = tomlkit.parse(text)
    wanted = scene.model_dump(mode="json", exclude_defaults=True)
    for key in ("zones", "lines"):
        tables = document.get(key)
        by_name = {table["name"]: table for table in tables} if isinstance(tables, AoT) else {}
        merged = [_updated(by_name.get(new["name"], tomlkit.table()), new) for new in wanted.get(key, ())]
        if not merged:
            document.pop(key, None)
        elif isinstance(tables, AoT):
            tables.clear()
            tables.extend(merged)
        else:
            document.pop(key, None)
            document[key] = AoT(merged)
    if scene.floor is None:
        document.pop("floor", None)
    else:
        _updated(document.setdefault("floor", tomlkit.table()), wanted["floor"])
    return tomlkit.dumps(document)


def _updated(table: MutableMapping[str, Any], values: Json) -> Any:
    """Values that are equal stay as they were written."""
    for key in table.keys() - values.keys():
        del table[key]
    table.update({key: value for key, value in values.items() if table.get(key) != value})
    return table


def _replace(path: Path, text: str) -> None:
    try:
        replace_file(path, text, load_scene)  # never a file that the next start would refuse
    except OSError as error:
        raise InputError(f"cannot save {path.name}: {error.strerror}; the old scene is unchanged") from None
