"""Gives each recording its own folder of results, the same one in every run."""

import hashlib
import json
import os
import unicodedata
from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path

from vidtrack.batch.receipt import Receipt, Stamp, stamp_of
from vidtrack.batch.recipe import Recipe
from vidtrack.batch.task import UNFINISHED, Task
from vidtrack.output.report.digest import PAGE_FILE
from vidtrack.output.report.tables import TABLES

TABLE_FILE = "batch.csv"
OWN_FILES = (TABLE_FILE, PAGE_FILE, *TABLES)
_NAME_BYTES = 200  # leaves room for a tag within the 255 of most file systems


def plan(sources: Mapping[Path, Recipe], out: Path) -> list[Task]:
    """`out` must exist."""
    stamps = {source: stamp_of(source) for source in sources}
    receipts = {path.name: Receipt.read(path) for path in sorted(out.iterdir())}
    names = _folders_held(stamps, receipts)
    taken = {_folded(name) for name in (*OWN_FILES, UNFINISHED, *receipts)}
    for source in (source for source in sources if source not in names):
        if source.name in receipts and not receipts[source.name] and _is_abandoned(out / source.name, source):
            names[source] = source.name
            del receipts[source.name]
        else:
            names[source] = next(name for name in _names_for(source) if _folded(name) not in taken)
            taken.add(_folded(names[source]))
    return [
        Task(source, stamps[source], out / names[source], recipe, recipe.fingerprint())
        for source, recipe in sources.items()
    ]


def _folders_held(stamps: dict[Path, Stamp], receipts: dict[str, Receipt | None]) -> dict[Path, str]:
    """The folders that earlier runs made for these recordings."""
    by_file_name: dict[str, dict[str, Receipt]] = {}
    for name, receipt in receipts.items():
        if receipt:
            by_file_name.setdefault(Path(receipt.source).name, {})[name] = receipt
    held = {}
    for source, stamp in stamps.items():
        namesakes = by_file_name.get(source.name, {})
        if name := next((name for name, receipt in namesakes.items() if receipt.is_for(source, stamp)), ""):
            held[source] = name
            del namesakes[name]
    return held


def _is_abandoned(folder: Path, source: Path) -> bool:
    """A folder without a receipt can be filled, unless `track` put another recording's results there."""
    if not folder.is_dir() or source.is_relative_to(folder):
        return False
    try:
        return (
            Path(json.loads((folder / "summary.json").read_bytes())["source"]).resolve() == source.resolve()
        )
    except (OSError, ValueError, LookupError, TypeError):
        return True


def _names_for(source: Path) -> Iterator[str]:
    """Its file name, or else that with the name of its folder, which is often the camera's."""
    yield source.name
    stem = os.fsencode(f"{source.name}-{source.parent.name}")[:_NAME_BYTES].decode(errors="ignore")
    yield stem
    for attempt in count():
        yield f"{stem}-{hashlib.sha256(os.fsencode(f'{source}{attempt}')).hexdigest()[:8]}"


def _folded(name: str) -> str:
    """Windows and macOS take names that differ only in case or accents' encoding for one."""
    return unicodedata.normalize("NFC", name).casefold()
