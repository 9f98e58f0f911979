"""Replacing a file in one step."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path


class StaleError(Exception):
    """A file has changed since the page read it."""


def replace_file(
    path: Path, text: str, check: Callable[[Path], object] = lambda _: None, secret: bool = False
) -> None:
    """The old file stays if the disk refuses the new one, or `check` raises on it.

    A `secret` file that is new is its owner's alone; one that is there keeps its rights.
    """
    path = path.resolve()  # a link must stay a link
    draft = path.with_name(f".{path.name}.vidtrack-draft")
    try:
        path.parent.mkdir(exist_ok=True)
        draft.touch(0o600 if secret else 0o666)
        with draft.open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        check(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
