"""How kernels are compiled: once per installation, and free of the GIL so that threads overlap."""

from numba import njit

kernel = njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
inlined = njit(inline="always", fastmath=True, error_model="numpy")  # for helpers inside vector loops
