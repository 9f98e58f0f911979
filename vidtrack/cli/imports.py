"""Keeping the current folder's files out of the imports of a command and its child processes."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_HOME = Path(__file__).resolve().parents[2]  # the folder that holds this package


@contextmanager
def ignoring_current_folder() -> Iterator[None]:
    """multiprocessing starts `python -c`, which would run a `random.py` that lies among the recordings."""
    variables, search_path = {"PYTHONSAFEPATH": "1"}, sys.path.copy()
    if not sys.flags.safe_path and _is_current_folder(sys.path[0]):  # as after `python -m`
        if _is_current_folder(_HOME):  # a checkout, which children must find too
            variables["PYTHONPATH"] = os.pathsep.join(filter(None, (str(_HOME), os.getenv("PYTHONPATH"))))
        else:
            del sys.path[0]
    earlier = {name: os.environ[name] for name in variables if name in os.environ}
    os.environ.update(variables)
    try:
        yield
    finally:
        sys.path[:] = search_path
        for name in variables:
            del os.environ[name]
        os.environ.update(earlier)


def _is_current_folder(path: Path | str) -> bool:
    try:
        return Path(path).samefile(".")
    except OSError:
        return False
