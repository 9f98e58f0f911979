"""Replacing a file in one step."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path


def replace_file(path: Path, text: str, check: Callable[[Path], object] = lambda _: None) -> None:
    """The old file stays if the disk refuses the new one, or `check` raises on it."""
    path = path.resolve()  # a link must stay a link
    draft = path.with_name(f".{path.name}.vidtrack-draft")
    try:
        path.parent.mkdir(exist_ok=True)
        with draft.open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        check(draft)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
