"""How kernels are compiled: once per installation, and free of the GIL so that threads overlap."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

# `_QuickCache` leans on numba's internals, so it is used only with the releases that it was tested on.
_TESTED_RELEASES = {(0, 68)}


class _QuickCache(FunctionCache):
    """Loads a cached kernel without first importing numba's whole compiler, a tenth of a short run."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)
        return None


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit` with these further options."""

    def decorate(function: Callable[..., Any]) -> Any:
        dispatcher = numba.njit(**{"nogil": True, "no_cfunc_wrapper": True, **options})(function)
        if numba.version_info.short in _TESTED_RELEASES:
            dispatcher._cache = _QuickCache(function)
        else:
            dispatcher.enable_caching()
        return dispatcher

    return decorate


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
