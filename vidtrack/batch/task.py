"""The work on one recording. It may be killed at any point, or run twice, and stay correct."""

import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from vidtrack.batch.receipt import Receipt, Stamp, stamp_of, sync
from vidtrack.batch.recipe import Recipe
from vidtrack.clock_time.finding import find_clock
from vidtrack.errors import InputError
from vidtrack.job import track_source
from vidtrack.output.folder import writing
from vidtrack.output.report.outcome import Outcome

UNFINISHED = ".unfinished"  # the folder, beside the results, in which they are made
WORKER_DIED = "its worker died on every try; memory may have run out, or the file crashes the decoder"


@dataclass(frozen=True)
class Task:
    source: Path
    stamp: Stamp
    folder: Path
    recipe: Recipe
    fingerprint: str

    def earlier_outcome(self) -> Outcome | None:
        """If the folder holds whole results of this recording, made in this way."""
        receipt = Receipt.read(self.folder)
        if not receipt or (receipt.stamp, receipt.recipe) != (self.stamp, self.fingerprint):
            return None
        if not receipt.files_are_whole(self.folder):
            return None
        try:
            summary = json.loads((self.folder / "summary.json").read_bytes())
        except (OSError, ValueError):
            return None
        if "clock" not in summary and (clock := find_clock(self.source)):  # from a release without clocks
            summary |= clock.facts()
        return self._outcome(summary, reused=True)

    def run(self, progress: Callable[[], object] = lambda: None) -> Outcome:
        """Never raises: whatever goes wrong concerns this recording alone.

        `progress` is called once the worker is ready, and then each time that more has been read.
        """
        try:
            _compile_kernels()
            progress()
            return self._run(progress)
        except InputError as error:
            return self.failure(str(error))
        except Exception as error:
            return self.failure(f"unexpected {type(error).__name__}: {error}; vidtrack track shows where")

    def failure(self, cause: str) -> Outcome:
        return Outcome(self.folder.name, str(self.source), error=" ".join(cause.split()))

    def hung(self, timeout: float) -> Outcome:
        remedy = "check the file and its storage, or raise --timeout"
        return self.failure(f"its worker hung, with no progress for {timeout:g} s; {remedy}")

    def discard_drafts(self) -> None:
        shutil.rmtree(self._drafts, ignore_errors=True)

    @property
    def _drafts(self) -> Path:
        return (
            self.folder.with_name(UNFINISHED) / hashlib.sha256(os.fsencode(self.folder.name)).hexdigest()[:16]
        )

    def _run(self, progress: Callable[[], object]) -> Outcome:
        if not self._drafts.parent.is_dir() or stamp_of(self.source)[0] < self.stamp[0]:
            raise InputError(
                f"the worker does not see the same {self.source} and {self.folder.parent}; "
                "every worker needs both, under these paths"
            )
        # A folder for each try: a worker that was given up for dead may still be writing.
        draft = self._drafts / uuid.uuid4().hex
        recipe, reached = self.recipe, 0.0

        def on_tick(seconds: float, _expected: float | None) -> None:
            nonlocal reached
            if seconds != reached:
                reached = seconds
                progress()

        summary = track_source(
            self.source, draft, recipe.settings, recipe.scene, options=recipe.options, progress=on_tick
        )
        with writing(self.folder):
            self._put_in_place(draft)
        return self._outcome(summary)

    def _put_in_place(self, draft: Path) -> None:
        """Earlier results stay until new ones are whole, and files that users added stay for good."""
        sizes = {name: path.stat().st_size for name, path in _files_in(draft).items()}
        for name in sizes:
            sync(draft / name)
        receipt = Receipt(source=str(self.source), stamp=self.stamp, recipe=self.fingerprint, files=sizes)
        earlier = Receipt.read(self.folder)
        if not self.folder.exists():
            receipt.write(draft)
            draft.rename(self.folder)
            return
        if earlier and not earlier.is_for(self.source, self.stamp):
            raise InputError(f"another batch took {self.folder} meanwhile; run this one again")
        outdated = earlier.files if earlier else {}
        receipt.model_copy(update={"recipe": None, "files": outdated | sizes}).write(self.folder)
        for name, path in _files_in(self.folder).items():
            if name in outdated and name not in sizes:
                path.unlink()
        for name in sizes:
            (self.folder / name).parent.mkdir(exist_ok=True)
            (draft / name).replace(self.folder / name)
        receipt.write(self.folder)

    def _outcome(self, summary: dict[str, Any], reused: bool = False) -> Outcome:
        # Ten thousand copies of the settings would only fill the memory.
        brief = {key: value for key, value in summary.items() if key != "settings"}
        return Outcome(self.folder.name, str(self.source), brief, reused=reused)


def _files_in(folder: Path) -> dict[str, Path]:
    return {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*")) if path.is_file()}


@cache
def _compile_kernels() -> None:
    """Beforehand, so that a first run's compiling is not taken for a hang."""
    from vidtrack.warm_up import warm_up

    warm_up()
