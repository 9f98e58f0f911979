"""How kernels are compiled: once per installation, and free of the GIL so that threads overlap."""

from numba import njit

kernel = njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
inlined = njit(inline="always", fastmath=True, error_model="numpy")  # for helpers inside vector loops


@kernel
def load_runtime() -> None:
    """Does nothing, but the first kernel to run waits for numba to start: this can, while others work."""
