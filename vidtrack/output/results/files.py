"""The text results of a run, written as it goes."""

import json
import threading
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Self

from vidtrack.clock_time.clock import Clock
from vidtrack.output.folder import cannot_write, prepare_folder, writing
from vidtrack.output.results import rows
from vidtrack.output.results.rows import event_object
from vidtrack.output.results.summary import Tally
from vidtrack.records import Event, Result
from vidtrack.settings import Settings

__all__ = ["TEXT_FILES", "ResultFiles", "event_object"]

_HEADERS = {
    "tracks.txt": "",
    "tracks.csv": rows.TRACKS_HEADER,
    "events.jsonl": "",
    "relations.csv": rows.RELATIONS_HEADER,
    "routines.csv": rows.ROUTINES_HEADER,
}
TEXT_FILES = (*_HEADERS, "summary.json")
_DRAFT_SECONDS = 0.5  # between rewrites of the relations that still go on


class LineFile:
    """A text file that ends with a whole line however the program stops. Nothing is buffered."""

    def __init__(self, path: Path, header: str = "") -> None:
        self._path = path
        self._length = 0
        self._has_draft = False
        with writing(path):
            self._file = path.open("wb", buffering=0)
        self.append(header)

    def append(self, lines: str, draft: str = "") -> None:
        """Add `lines` for good, and after them `draft`, which the next call replaces."""
        kept = lines.encode()
        unwritten = kept + draft.encode()
        try:
            if self._has_draft:
                self._cut_back()
            while unwritten:
                unwritten = unwritten[self._file.write(unwritten) :]
        except OSError as error:
            with suppress(OSError):
                self._cut_back()
            raise cannot_write(self._path, error) from None
        self._length += len(kept)
        self._has_draft = bool(draft)

    def close(self) -> None:
        with writing(self._path):
            self._file.close()

    def _cut_back(self) -> None:
        self._file.seek(self._length)
        self._file.truncate()


class ResultFiles:
    """Tracks, events, relations, routines and the summary. None of `inputs` is ever overwritten."""

    def __init__(
        self,
        folder: Path,
        settings: Settings | None = None,
        *,
        inputs: Iterable[str | Path | None] = (),
        clock: Clock | None = None,
    ) -> None:
        self._folder, self._clock = Path(folder), clock
        settings = settings or Settings()
        prepare_folder(self._folder, TEXT_FILES, inputs)
        self._files: dict[str, LineFile] = {}
        self._spans = rows.RelationSpans()
        self._drafted = float("-inf")
        self.tally = Tally(settings)
        self._lock = threading.Lock()  # a camera's own events come from another thread
        self.write_summary(complete=False)  # first, so that an earlier run's cannot vouch for this one
        for name in ("tracks.txt", "tracks.csv", "events.jsonl"):
            self._file(name)
        if settings.relations.enabled:
            self._file("relations.csv")
        if settings.routines.model:
            self._file("routines.csv")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def names(self) -> list[str]:
        """The files written so far."""
        return [*self._files, "summary.json"]

    def write(self, result: Result) -> None:
        with self._lock:
            self._files["tracks.txt"].append(rows.mot_rows(result))
            self._files["tracks.csv"].append(rows.track_rows(result))
            if result.routines:
                self._file("routines.csv").append(rows.routine_rows(result))
            ended = self._spans.advance(result)
            if ended or (result.relations and result.time >= self._drafted + _DRAFT_SECONDS):
                self._file("relations.csv").append(ended, draft=self._spans.open_rows())
                self._drafted = result.time
            self._files["events.jsonl"].append(rows.event_rows(result.events, self._clock))
        self.tally.add(result)

    def write_events(self, events: Sequence[Event]) -> None:
        """Events that belong to no result, such as a camera's own."""
        with self._lock:
            self._files["events.jsonl"].append(rows.event_rows(events, self._clock))
        self.tally.add_events(events)

    def write_summary(self, **facts: Any) -> dict[str, Any]:
        """Replace summary.json, in one step, with what was counted here and any further `facts`."""
        summary = self.tally.summary(**{"files": self.names, **facts})
        path, draft = self._folder / "summary.json", self._folder / ".summary.json.part"
        with writing(path):
            try:
                draft.write_text(json.dumps(summary, indent=2) + "\n")
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
        return summary

    def close(self) -> None:
        with self._lock, ExitStack() as closing:
            for file in self._files.values():
                closing.callback(file.close)
            if unfinished := self._spans.open_rows():
                self._spans = rows.RelationSpans()
                self._files["relations.csv"].append(unfinished)

    def _file(self, name: str) -> LineFile:
        if name not in self._files:
            self._files[name] = LineFile(self._folder / name, _HEADERS[name])
        return self._files[name]
