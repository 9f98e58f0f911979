"""The public interface of the importable vidtrack as lines of text, each of which is a promise."""

import dataclasses
import inspect
from collections.abc import Iterator
from enum import Enum

import typer
from pydantic import BaseModel

import vidtrack
from vidtrack.cli.main import _program
from vidtrack.monitor.config import WatchConfig, WebConfig
from vidtrack.monitor.web.access import Access
from vidtrack.monitor.web.server import application

REQUIRES = " requires "  # such a line is a demand on the caller, so it may go but not come
_SPECIAL = ("__call__", "__iter__", "__next__", "__enter__", "__exit__")
_BY_PLACE = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
_BY_NAME = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)


def interface() -> set[str]:
    lines = {line for name in vidtrack.__all__ for line in python_lines(name, getattr(vidtrack, name))}
    lines |= {*_command_lines("vidtrack", typer.main.get_command(_program([]))), *_route_lines()}
    files = {"settings": vidtrack.Settings, "scene": vidtrack.Scene, "watch": WatchConfig}
    for name, model in files.items():
        lines |= set(_key_lines(f"{name}.toml", model))
    return lines


def breaks(released: set[str], current: set[str]) -> list[str]:
    gone = [f"gone: {line}" for line in released - current if REQUIRES not in line]
    demands = (line for line in current - released if REQUIRES in line)
    return sorted(gone + [f"new: {line}" for line in demands if line.partition(REQUIRES)[0] in released])


def python_lines(name: str, thing: object) -> Iterator[str]:
    yield name
    if inspect.isfunction(thing):
        yield from _parameter_lines(name, thing)
    elif inspect.isclass(thing) and issubclass(thing, Enum):
        yield from (f"{name}.{member.name} is {member.value}" for member in thing)
    elif inspect.isclass(thing):
        yield from (f"{name} is a {base.__name__}" for base in (tuple, Exception) if issubclass(thing, base))
        if dataclasses.is_dataclass(thing) or issubclass(thing, tuple):
            yield from (f"{name}.{field}" for field in inspect.get_annotations(thing))
        if not issubclass(thing, BaseModel | Exception):
            yield from _parameter_lines(name, thing)
        for owner in thing.__mro__:
            if owner.__module__.partition(".")[0] == thing.__module__.partition(".")[0]:
                for key, member in vars(owner).items():
                    is_public = key in _SPECIAL or not key.startswith(("_", "model_"))
                    if is_public and (inspect.isfunction(member) or isinstance(member, property)):
                        yield from python_lines(f"{name}.{key}", getattr(thing, key))


def _parameter_lines(name: str, function) -> Iterator[str]:
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        called = parameter.name if parameter.kind in _BY_NAME else f"argument {place}"
        if parameter.kind in _BY_PLACE:
            yield f"{name} takes {called} at {place}"
        if parameter.kind in _BY_NAME:
            yield f"{name} takes {called} by name"
        if parameter.kind in (*_BY_PLACE, *_BY_NAME) and parameter.default is parameter.empty:
            yield f"{name}{REQUIRES}{called}"
        elif parameter.default is None or isinstance(parameter.default, bool | int | float | str):
            yield f"{name} has {called} = {parameter.default}"


def _command_lines(name: str, command) -> Iterator[str]:
    yield name
    arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    for parameter in command.params:
        if parameter in arguments:
            forms = [f"argument {arguments.index(parameter)}"]
        else:
            flags = (*parameter.opts, *parameter.secondary_opts)
            forms = [flag if parameter.is_flag else f"{flag} VALUE" for flag in flags]
        yield from (f"{name} takes {form}" for form in forms)
        if parameter.required:
            yield f"{name}{REQUIRES}{forms[0]}"
    for word, inner in getattr(command, "commands", {}).items():
        yield from _command_lines(f"{name} {word}", inner)


def _route_lines() -> Iterator[str]:
    for path, methods in application(None, Access(WebConfig()), None)._app.openapi()["paths"].items():
        for method, operation in methods.items():
            yield (route := f"{method.upper()} {path}")
            for parameter in operation.get("parameters", []):
                yield f"{route} takes {parameter['name']}"
                if parameter["required"]:
                    yield f"{route}{REQUIRES}{parameter['name']}"


def _key_lines(table: str, annotation) -> Iterator[str]:
    """The keys of a file that users write."""
    for inner in getattr(annotation, "__args__", ()):
        yield from _key_lines(table, inner)
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield table
        for name, field in annotation.model_fields.items():
            key = field.alias or name
            yield f"{table} takes {key}"
            if field.is_required():
                yield f"{table}{REQUIRES}{key}"
            yield from _key_lines(f"{table} {key}", field.annotation)
