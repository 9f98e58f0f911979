"""TOML files, checked against a pydantic model."""

import re
import tomllib
from pathlib import Path
from typing import Any

from vidtrack.text.decode import read_text
from vidtrack.text.limits import MODEL_BYTES
from vidtrack.text.messages import problem
from vidtrack.text.validation import Location, Model, validated

_PLACE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")
_HEADER = re.compile(r"\s*(\[\[?)\s*([A-Za-z_][\w.-]*)\s*\]\]?\s*(?:#.*)?$")
_KEY = re.compile(r"""\s*["']?([\w.-]+)["']?\s*=""")
# Habits from other formats and from word processors: what shows on the line, and the remedy.
_HABITS = {
    "[\u201c\u201d\u201e\u2018\u2019]": "use straight quotes",
    "[\u00a0\u200b\u202f]": "replace the no-break or invisible space on this line with a plain one",
    r'"[^"]*\\': "put a path with backslashes in single quotes",
    r"=\s*-?\d+,\d": "write decimals with a point",
    r"=\s*(True|False|TRUE|FALSE|yes|no)\b": "write true or false, in lower case",
    r"=\s*[^\W\d]": "put text in quotes",
    r"^\s*\w+\s*:": "write key = value",
}


def read_toml(path: Path | str, model: type[Model], limit: int = MODEL_BYTES) -> Model:
    text = read_text(path, limit)
    return validated(_parse(path, text), model, path, lambda location: _line_of(location, text))


def _parse(path: Path | str, text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        lines = text.rstrip("\n").split("\n")
        place = _PLACE.search(str(error))
        number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
        cause = _PLACE.sub("", str(error))[:200]
        remedies = [remedy for sign, remedy in _HABITS.items() if re.search(sign, lines[number - 1][:1000])]
        raise problem(path, number, "; ".join([f"not valid TOML ({cause})", *remedies[:1]])) from None
    except (RecursionError, ValueError):
        raise problem(path, None, "holds a value that is nested too deeply or is too long") from None


def _line_of(location: Location, text: str) -> int | None:
    """The line of the header or key that leads furthest towards `location`. tomllib keeps no positions."""
    lines: dict[Location, int] = {}
    latest_item: dict[Location, int] = {}
    table: Location = ()
    for number, line in enumerate(text.split("\n"), 1):
        if header := _HEADER.match(line):
            *parents, name = header[2].split(".")
            table = ()
            for parent in parents:
                table += (parent,)
                table += (latest_item[table],) if table in latest_item else ()
            table += (name,)
            lines.setdefault(table, number)
            if header[1] == "[[":
                latest_item[table] = latest_item.get(table, -1) + 1
                table += (latest_item[table],)
                lines[table] = number
        elif key := _KEY.match(line):
            lines.setdefault((*table, *key[1].split(".")), number)
    leads = (location[:length] for length in range(len(location), 0, -1))
    return next((lines[lead] for lead in leads if lead in lines), None)
