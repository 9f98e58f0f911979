"""The counts of a run, in memory that does not grow with its length."""

import threading
from collections import Counter
from collections.abc import Sequence
from typing import Any

from vidtrack.records import Event, Result, Size
from vidtrack.settings import Settings

SUMMARY_FORMAT = 1


class Tally:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings.model_dump(mode="json")
        self._events: Counter[str] = Counter()
        self._frames = 0
        self._first = self._last = 0.0
        self._size: Size | None = None
        self._ids: dict[int, int] = {}  # a bit for each id, in words of 1024
        self._lock = threading.Lock()

    def add(self, result: Result) -> None:
        with self._lock:
            if not self._frames:
                self._first, self._size = result.time, result.size
            self._frames += 1
            self._last = result.time
            for track in result.tracks:
                word, bit = divmod(int(track.id), 1024)
                self._ids[word] = self._ids.get(word, 0) | 1 << bit
        if result.events:
            self.add_events(result.events)

    def add_events(self, events: Sequence[Event]) -> None:
        with self._lock:
            self._events.update(event.type for event in events)

    def summary(self, **facts: Any) -> dict[str, Any]:
        """The content of summary.json; `facts` add to it or correct it."""
        with self._lock:
            width, height = self._size or (None, None)
            last_frame_lasts = (self._last - self._first) / max(self._frames - 1, 1)
            return {
                "format": SUMMARY_FORMAT,
                "frames": self._frames,
                "seconds": round(self._last - self._first + last_frame_lasts, 3),
                "width": width,
                "height": height,
                "tracks": sum(word.bit_count() for word in self._ids.values()),
                "events": dict(sorted(self._events.items())),
                "complete": True,
                "warnings": [],
                "dropped": 0,
                "reconnects": 0,
                **facts,
                "settings": self._settings,
            }
