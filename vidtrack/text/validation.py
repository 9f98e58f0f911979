"""pydantic's findings as one line. Values are never repeated in it: one may be a password."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from vidtrack.text.messages import problem, quoted, suggestion

Model = TypeVar("Model", bound=BaseModel)
Location = tuple[str | int, ...]

_NOT_A_TABLE = "must be a table: a [header], then key = value lines"
_NOT_A_LIST = "must be a list; the header of a list of tables has [[double brackets]]"
_PLAINER = {
    "missing": "is missing",
    "finite_number": "must be a finite number, not NaN or infinity",
    "model_type": _NOT_A_TABLE,
    "dict_type": _NOT_A_TABLE,
    "tuple_type": _NOT_A_LIST,
    "list_type": _NOT_A_LIST,
}


class FaultAt(ValueError):
    """For a validator of a whole table that can tell which part of it is at fault."""

    def __init__(self, location: Location, cause: str) -> None:
        super().__init__(cause)
        self.location = location


def validated(
    values: Any,
    model: type[Model],
    source: Path | str,
    line_of: Callable[[Location], int | None] = lambda _: None,
) -> Model:
    """`values` as a `model`, or an InputError about the most telling fault in them."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        # A newer format explains unknown keys, and a mistyped key explains a missing one.
        fault = min(error.errors(), key=lambda f: (f["loc"] != ("format",), f["type"] != "extra_forbidden"))
        fault["loc"] += getattr(fault.get("ctx", {}).get("error"), "location", ())
        raise problem(source, line_of(fault["loc"]), _explain(fault, model, values)) from None


def _explain(fault: Mapping[str, Any], model: type[BaseModel], values: Any) -> str:
    location, kind = fault["loc"], fault["type"]
    if kind == "extra_forbidden":
        place = f" in {_spell(location[:-1], values)}" if location[:-1] else ""
        return f"unknown key {quoted(str(location[-1]))}{place}; {_remedy(location, model)}"
    if location == ("format",) and kind == "literal_error":
        if type(fault["input"]) is not int:
            return f"format must be a whole number without quotes: format = {fault['ctx']['expected']}"
        return f"this release reads format {fault['ctx']['expected']}; for a newer file, upgrade vidtrack"
    cause = _PLAINER.get(kind) or fault["msg"].removeprefix("Value error, ").replace("Input should", "must")
    if kind == "too_long":
        cause = f"may have at most {fault['ctx']['max_length']} items"
    elif kind == "too_short":
        cause = f"needs at least {fault['ctx']['min_length']} items"
    return " ".join((f"{_spell(location, values)}: {cause}" if location else cause).split())


def _spell(location: Location, values: Any) -> str:
    """`zones['door'].polygon[2]`: an item goes by its name, or by its place counted from 1."""
    spelled = ""
    for step in location:
        try:
            values = values[step]
        except (LookupError, TypeError):
            values = None
        if isinstance(step, str):
            spelled += f".{step[:60]}"
        else:
            name = values.get("name") if isinstance(values, dict) else None
            spelled += f"[{quoted(name) if isinstance(name, str) else step + 1}]"
    return spelled.removeprefix(".")


def _remedy(location: Location, model: type[BaseModel]) -> str:
    key, keys = str(location[-1]), _keys(model)
    tables = {name: _keys(table) for name, kind in keys.items() for table in _models_in(kind)}
    if key in keys:
        return "it belongs at the top of the file, before any [header]"
    if homes := [name for name, table in tables.items() if key in table and name != location[0]]:
        return f"it belongs in {' or '.join(homes)}"
    for step in location[:-1]:
        if isinstance(step, str) and step in keys:
            keys = {name: kind for table in _models_in(keys[step]) for name, kind in _keys(table).items()}
    return suggestion(key, keys)


def _keys(model: type[BaseModel]) -> dict[str, Any]:
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
