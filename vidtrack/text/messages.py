"""The wording that all messages about a text file share."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

from vidtrack.errors import InputError


def problem(path: Path | str, line: int | None, cause: str) -> InputError:
    return InputError(f"{path}, line {line}: {cause}" if line else f"{path}: {cause}")


def quoted(text: str) -> str:
    """Users' text, short and on one line."""
    return repr(text if len(text) <= 40 else f"{text[:40]}...")


def closest(word: str, known: Iterable[str]) -> str | None:
    by_lower_case = {name.lower(): name for name in known}
    matches = get_close_matches(word[:100].lower(), by_lower_case, n=1)
    return by_lower_case[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """What to write in place of `word`."""
    names = list(known)
    if match := closest(word, names):
        return f"did you mean {quoted(match)}?"
    return f"use one of {', '.join(names[:30])}" if names else "remove it"
