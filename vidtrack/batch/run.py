"""A whole batch: what is left to do, who does it, and the table and report at the end."""

import csv
import os
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from importlib.util import find_spec
from pathlib import Path

from vidtrack.batch.plan import TABLE_FILE, plan
from vidtrack.batch.recipe import Recipe
from vidtrack.batch.sources import Search, absolute
from vidtrack.batch.stall import DEFAULT_TIMEOUT
from vidtrack.batch.task import UNFINISHED, Task
from vidtrack.errors import InputError
from vidtrack.output.folder import prepare_folder, writing
from vidtrack.output.report.digest import PAGE_FILE
from vidtrack.output.report.outcome import Outcome
from vidtrack.output.report.page import write_page
from vidtrack.text.cells import safe_cell

_COUNTS = ("frames", "seconds", "expected_seconds", "tracks")
_NOTHING_THERE = "no recording is there; name a video file, a folder of them, or a pattern"


class Batch:
    def __init__(self, search: Search, out: Path, recipe: Recipe) -> None:
        if not search.sources:
            raise InputError(f"{search.fruitless[0]}: {_NOTHING_THERE}")
        self._out = absolute(out)
        prepare_folder(self._out, [TABLE_FILE, PAGE_FILE])
        with writing(self._out):
            tasks = plan(search.sources, self._out, recipe.portable())
        self._tasks = {task.folder.name: task for task in tasks}
        self._outcomes = {found.name: found for task in tasks if (found := task.earlier_outcome())}
        self._fruitless = [Outcome(Path(name).name, name, error=_NOTHING_THERE) for name in search.fruitless]
        # The largest first, so that no worker starts a long one while the others finish.
        unfinished = (task for name, task in self._tasks.items() if name not in self._outcomes)
        self.pending = sorted(unfinished, key=lambda task: -task.stamp[0])

    def run(
        self, workers: int | None = None, scheduler: str | None = None, timeout: float = DEFAULT_TIMEOUT
    ) -> Generator[Outcome, None, None]:
        """Do what is pending, and give each outcome as it comes."""
        if not self.pending:
            return
        with writing(self._out):
            (self._out / UNFINISHED).mkdir(exist_ok=True)
        try:
            with closing(_outcomes_of(self.pending, workers or _cores(), scheduler, timeout)) as outcomes:
                for outcome in outcomes:
                    self._outcomes[outcome.name] = outcome
                    yield outcome
        finally:
            for task in self._tasks.values():  # an earlier run that was killed may have left some
                task.discard_drafts()
            with suppress(OSError):  # another batch may be using it
                (self._out / UNFINISHED).rmdir()

    def conclude(self) -> list[Outcome]:
        """Write the table and the report, with a row for every recording, reached or not."""
        outcomes = [
            self._outcomes.get(name) or task.failure("the batch was stopped first; run it again to go on")
            for name, task in self._tasks.items()
        ] + self._fruitless
        _write_table(self._out / TABLE_FILE, outcomes)
        write_page(self._out, self._out.name, [(outcome, self._out / outcome.name) for outcome in outcomes])
        return outcomes


def _outcomes_of(
    tasks: Sequence[Task], workers: int, scheduler: str | None, timeout: float
) -> Generator[Outcome, None, None]:
    workers = min(workers, len(tasks))
    if find_spec("distributed"):
        from vidtrack.batch.cluster import run_on_cluster

        return run_on_cluster(tasks, workers, scheduler, timeout)
    if scheduler:
        raise InputError("--scheduler needs dask: pip install 'vidtrack[cluster]'")
    from vidtrack.batch.pool import run_in_pool

    return run_in_pool(tasks, workers, timeout)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _write_table(path: Path, outcomes: Sequence[Outcome]) -> None:
    with writing(path), path.open("w", newline="", encoding="utf-8", errors="replace") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["folder", "source", "status", *_COUNTS, "notes"])
        for outcome in outcomes:
            name, source, notes = map(safe_cell, (outcome.name, outcome.source, "; ".join(outcome.notes)))
            table.writerow([name, source, outcome.status, *map(outcome.summary.get, _COUNTS), notes])
