"""The report of one run."""

import json
from pathlib import Path

from vidtrack.clock_time.clock import Clock
from vidtrack.output.folder import writing
from vidtrack.output.report.digest import DIGEST_FILE, Digest
from vidtrack.output.report.gathering import Activity, Gallery, HeatMap
from vidtrack.output.report.outcome import Outcome
from vidtrack.output.report.page import write_page
from vidtrack.records import Result
from vidtrack.scene import Scene


class ReportWriter:
    """Give it results whose private zones are blanked, and close it once summary.json is final."""

    def __init__(self, folder: Path, scene: Scene, clock: Clock | None) -> None:
        self._folder, self._scene = Path(folder), scene
        self._activity, self._heat_map, self._gallery = Activity(), HeatMap(clock), Gallery()

    def write(self, result: Result) -> None:
        for part in (self._activity, self._heat_map, self._gallery):
            part.add(result)

    def close(self) -> None:
        visits = sorted(self._gallery.visits.values(), key=lambda visit: visit.id)
        digest = Digest(timeline=self._activity.timeline, visits=visits, **self._heat_map.parts())
        with writing(self._folder / DIGEST_FILE):
            (self._folder / DIGEST_FILE).write_text(digest.model_dump_json())
            summary = json.loads((self._folder / "summary.json").read_bytes())
        source = summary.get("source", self._folder.name)
        outcome = Outcome(Path(source).name, source, summary)
        write_page(self._folder, outcome.name, [(outcome, self._folder)], self._scene)
