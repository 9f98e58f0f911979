"""Time spent per stage, for the summary."""

from collections import defaultdict
from time import perf_counter


class Stopwatch:
    """`with stopwatch("decode"): ...` adds to `stopwatch.seconds["decode"]`."""

    def __init__(self) -> None:
        self.seconds: defaultdict[str, float] = defaultdict(float)

    def __call__(self, stage: str) -> "_Lap":
        return _Lap(self.seconds, stage)


class _Lap:
    def __init__(self, seconds: defaultdict[str, float], stage: str) -> None:
        self._seconds, self._stage = seconds, stage

    def __enter__(self) -> None:
        self._start = perf_counter()

    def __exit__(self, *_: object) -> None:
        self._seconds[self._stage] += perf_counter() - self._start
