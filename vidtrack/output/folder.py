"""The folder that results go to, and what to say when it cannot take them."""

import csv
import errno
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from vidtrack.errors import InputError


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write `path` into a line for the user."""
    try:
        yield
    except OSError as error:
        raise cannot_write(path, error) from None


def write_csv(path: Path, header: str, rows: Iterable[Sequence[object]]) -> None:
    with writing(path), path.open("w", newline="", encoding="utf-8", errors="replace") as file:
        file.write(f"{header}\n")
        csv.writer(file, lineterminator="\n").writerows(rows)


def cannot_write(path: Path, error: OSError) -> InputError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        remedy = "free some space or choose another --out; what was written so far is readable"
    else:
        remedy = "choose another --out"
    return InputError(f"cannot write {path}: {(error.strerror or str(error)).lower()}; {remedy}")


def prepare_folder(folder: Path, names: Iterable[str], inputs: Iterable[str | Path | None] = ()) -> None:
    """Make `folder`, after checking that files of these names can go there and replace no input."""
    sources = [source for source in inputs if source and os.path.isfile(source)]  # noqa: PTH113 (any text)
    with writing(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file; give --out a folder")
        for path in (folder / name for name in names if (folder / name).exists()):
            if any(path.samefile(source) for source in sources):
                raise InputError(f"the results would overwrite the input {path}; choose another --out")
            if path.is_dir() or not os.access(path, os.W_OK):
                raise InputError(f"cannot replace {path}; move it or choose another --out")
        folder.mkdir(parents=True, exist_ok=True)
