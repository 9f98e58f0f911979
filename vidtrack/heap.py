"""Making glibc's allocator suit a stream of large pictures. With any other, these do nothing."""

import ctypes
import sys

_TOP_PAD, _MMAP_THRESHOLD = -2, -3  # glibc's names for mallopt's parameters
_SPARE_BYTES = 32 << 20


def keep_freed_memory() -> None:
    """glibc hands a large picture's memory back after each frame, and faulting it in again is slow."""
    _call("mallopt", _TOP_PAD, _SPARE_BYTES)
    _call("mallopt", _MMAP_THRESHOLD, _SPARE_BYTES)


def release_holes() -> None:
    """FFmpeg's aligned pictures leave holes that the next do not fit, so without this a long run grows."""
    _call("malloc_trim", 0)


def _call(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
