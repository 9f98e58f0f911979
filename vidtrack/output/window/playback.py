"""Time in the window: a recording's own speed, and the rate and delay achieved."""

import time
from collections import Counter, deque
from itertools import accumulate

_CATCH_UP_SECONDS = 0.5  # a longer hold-up is accepted, rather than raced through
_LONGEST_WAIT_SECONDS = 2.0  # a recording's gaps are not sat through
_RECENT_SECONDS = 2.0


class Pace:
    """Says when each frame of a recording is due."""

    def __init__(self) -> None:
        self._origin = float("-inf")

    def due(self, frame_time: float) -> float:
        now = time.monotonic()
        if not -_CATCH_UP_SECONDS < self._origin + frame_time - now < _LONGEST_WAIT_SECONDS:
            self._origin = now - frame_time
        return self._origin + frame_time


class Meter:
    """Counts the frames put on screen, and how long after they were decoded or due."""

    def __init__(self) -> None:
        self._recent: deque[tuple[float, float]] = deque(maxlen=240)
        self._milliseconds: Counter[int] = Counter()

    def shown(self, since: float) -> None:
        now = time.monotonic()
        self._recent.append((now, now - since))
        self._milliseconds[round(1000 * (now - since))] += 1

    def reading(self) -> str:
        now = time.monotonic()
        recent = [(moment, delay) for moment, delay in self._recent if moment > now - _RECENT_SECONDS]
        if len(recent) < 2:
            return "0 fps"
        rate = (len(recent) - 1) / max(recent[-1][0] - recent[0][0], 1e-3)
        return f"{rate:.0f} fps   delay {1000 * sum(delay for _, delay in recent) / len(recent):.0f} ms"

    def facts(self) -> dict[str, int | None]:
        counts = sorted(self._milliseconds.copy().items())
        totals = list(accumulate(count for _, count in counts))

        def within(share: float) -> int | None:
            reached = (
                ms for (ms, _), total in zip(counts, totals, strict=True) if total >= share * totals[-1]
            )
            return next(reached, None)

        return {
            "shown": totals[-1] if totals else 0,
            "delay_ms_median": within(0.5),
            "delay_ms_95": within(0.95),
        }
