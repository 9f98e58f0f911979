"""A whole batch: what is left to do, who does it, and the table and report at the end."""

import os
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from importlib.util import find_spec
from pathlib import Path

from vidtrack.batch.plan import OWN_FILES, TABLE_FILE, plan
from vidtrack.batch.recipe import Recipe
from vidtrack.batch.sources import Search, absolute
from vidtrack.batch.stall import DEFAULT_TIMEOUT
from vidtrack.batch.task import UNFINISHED, Task
from vidtrack.clock_time.clock import offset_of
from vidtrack.errors import InputError
from vidtrack.output.folder import prepare_folder, write_csv, writing
from vidtrack.output.report.cameras import Recording, by_camera
from vidtrack.output.report.days import days_of
from vidtrack.output.report.outcome import Outcome
from vidtrack.output.report.page import write_page
from vidtrack.output.report.tables import write_tables
from vidtrack.text.cells import safe_cell

_COUNTS = ("frames", "seconds", "expected_seconds", "tracks")
_HEADER = f"folder,source,status,{','.join(_COUNTS)},notes,clock,utc_offset,clock_from"
_NOTHING_THERE = "no recording is there; name a video file, a folder of them, or a pattern"


class Batch:
    def __init__(self, search: Search, out: Path, recipe: Recipe) -> None:
        if not search.sources:
            raise InputError(f"{search.fruitless[0]}: {_NOTHING_THERE}")
        self._out, self._scene = absolute(out), recipe.scene
        recipes = recipe.portable().for_each(search.sources)
        prepare_folder(self._out, OWN_FILES)
        with writing(self._out):
            tasks = plan(recipes, self._out)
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

    def conclude(self, camera: str | None = None) -> list[Outcome]:
        """Write the tables and the report, with a row for every recording, reached or not."""
        outcomes = [
            self._outcomes.get(name) or task.failure("the batch was stopped first; run it again to go on")
            for name, task in self._tasks.items()
        ] + self._fruitless
        write_csv(self._out / TABLE_FILE, _HEADER, map(_row, outcomes))
        videos = [(outcome, self._out / outcome.name) for outcome in outcomes]
        dated = [Recording(outcome, folder, clock) for outcome, folder in videos if (clock := outcome.clock)]
        days = [day for name, own in by_camera(dated, camera).items() for day in days_of(name, own)]
        write_tables(self._out, days, self._scene)
        write_page(self._out, self._out.name, videos, self._scene, days)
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


def _row(outcome: Outcome) -> list[object]:
    name, source, notes = map(safe_cell, (outcome.name, outcome.source, "; ".join(outcome.notes)))
    when = ["", "", ""]
    if clock := outcome.clock:
        when = [f"{clock.at(0):%Y-%m-%d %H:%M:%S}", offset_of(clock.at(0)), clock.origin]
    return [name, source, outcome.status, *map(outcome.summary.get, _COUNTS), notes, *when]
