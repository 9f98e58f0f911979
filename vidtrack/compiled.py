"""How kernels are compiled: once for each version of their source, and free of the GIL."""

import hashlib
import logging
import re
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np

_IMPORT = re.compile(r"^(?:from ([\w.]+) )?import (\([^)]*\)|.*)", re.MULTILINE)
_LEAST_FREE_BYTES = 20_000_000  # a kernel that numba fails to save raises an error instead of running


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit` with these further options, cached where that is possible."""
    options = {"nogil": True, "no_cfunc_wrapper": True, **options}

    def decorate(function: Callable[..., Any]) -> Any:
        # A kernel holds helpers and constants from other files, but numba notices changes only to its own.
        # Its cache goes by name, so the name tells of them all.
        with suppress(RuntimeError, OSError):  # no folder can be written to, or there are no source files
            function.__qualname__ += f"_{_source_digest(function.__module__)}"
            cached = numba.njit(cache=True, **options)(function)
            if numba.config.DISABLE_JIT or _has_room(cached.stats.cache_path):
                return cached
        _warn_of_no_cache()
        return numba.njit(**options)(function)

    return decorate


@cache
def _source_digest(module: str) -> str:
    """Of a module and all that it imports from its own package, directly or not."""
    own = Path(sys.modules[module].__file__ or "")
    package = Path(sys.modules[module.partition(".")[0]].__file__ or "").parent
    files = [own]
    for file in files:
        files += sorted(_imported_files(file, package) - set(files))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


@cache
def _imported_files(file: Path, package: Path) -> set[Path]:
    dotted = {
        f"{parent}.{name}".strip(".")
        for parent, names in _IMPORT.findall(file.read_text("utf-8"))
        for name in ["", *re.findall(r"[\w.]+", names)]
    }
    stems = [package.parent / name.replace(".", "/") for name in dotted if name.split(".")[0] == package.name]
    return {
        path for stem in stems for path in (stem.with_suffix(".py"), stem / "__init__.py") if path.is_file()
    }


def _has_room(folder: str) -> bool:
    return shutil.disk_usage(folder).free >= _LEAST_FREE_BYTES


@cache
def _warn_of_no_cache() -> None:
    logging.getLogger(__name__).warning(
        "compiled kernels cannot be saved, so every start is slow; "
        "set NUMBA_CACHE_DIR to a writable folder with free space"
    )


_ARITHMETIC: dict[str, Any] = {"fastmath": True, "error_model": "numpy"}
kernel = compiled(**_ARITHMETIC)
# For a few microseconds' work: taking the GIL back from another thread would cost more than that.
brief_kernel = compiled(nogil=False, **_ARITHMETIC)
# Only kernels can call these two, so no wrapper is compiled for them. `inlined` is for vector loops.
helper = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_ARITHMETIC)
inlined = numba.njit(inline="always", **_ARITHMETIC)


@inlined
def indices(start: int, stop: int) -> range:
    """A range that is known not to be negative, so that indexing by it needs no check for that."""
    return range(np.uint64(max(start, 0)), np.uint64(max(stop, 0)))
