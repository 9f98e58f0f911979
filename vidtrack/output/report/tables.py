"""The days of a report as CSV files."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from vidtrack.clock_time.clock import offset_of
from vidtrack.output.folder import write_csv
from vidtrack.output.report.days import Day, Hour
from vidtrack.output.report.stays import WHOLE_VIEW
from vidtrack.reasoning.zones.visits import counted_zones
from vidtrack.scene import Scene
from vidtrack.text.cells import safe_cell

Rows = Iterator[Sequence[object]]
_BY_HOUR = "camera,date,hour,utc_offset,recorded_seconds"


def zone_names(scene: Scene) -> list[str]:
    return [WHOLE_VIEW, *(zone.name for zone in counted_zones(scene))]


def write_tables(folder: Path, days: Sequence[Day], scene: Scene) -> None:
    for name, (header, rows_of) in TABLES.items():
        write_csv(folder / name, header, (row for day in days for row in rows_of(day, scene)))


def _when(day: Day, hour: Hour) -> Sequence[object]:
    return safe_cell(day.camera), day.date, f"{hour.start:%H:%M}", offset_of(hour.start), round(hour.recorded)


def _crossings(day: Day, scene: Scene) -> Rows:
    for hour in day.hours:
        for line in scene.lines:
            counts = (hour.crossings[line.name, direction] for direction in ("in", "out"))
            yield *_when(day, hour), safe_cell(line.name), *counts


def _visits(day: Day, scene: Scene) -> Rows:
    for hour in day.hours:
        for zone in zone_names(scene):
            yield *_when(day, hour), safe_cell(zone), hour.visits[zone]


def _occupancy(day: Day, scene: Scene) -> Rows:
    for hour in day.hours:
        for zone in zone_names(scene):
            yield *_when(day, hour), safe_cell(zone), f"{hour.mean(zone):.3f}", hour.most[zone]


def _dwell(day: Day, scene: Scene) -> Rows:
    for zone in zone_names(scene):
        visits, *seconds = day.dwell(zone)
        times = (f"{value:.1f}" if visits else "" for value in seconds)
        yield safe_cell(day.camera), day.date, offset_of(day.hours[0].start), safe_cell(zone), visits, *times


def _heat(day: Day, _: Scene) -> Rows:
    when = safe_cell(day.camera), day.date, offset_of(day.hours[0].start)
    for row, column in np.argwhere(day.heat):
        x, y = (np.array([column, row]) + 0.5) / day.heat.shape
        yield *when, f"{x:.4f}", f"{y:.4f}", f"{day.heat[row, column]:.2f}"


TABLES = {
    "crossings.csv": (f"{_BY_HOUR},line,in,out", _crossings),
    "visits.csv": (f"{_BY_HOUR},zone,visits", _visits),
    "occupancy.csv": (f"{_BY_HOUR},zone,mean,most", _occupancy),
    "dwell.csv": (
        "camera,date,utc_offset,zone,visits,mean_seconds,median_seconds,longest_seconds,total_seconds",
        _dwell,
    ),
    "heat.csv": ("camera,date,utc_offset,x,y,seconds", _heat),
}
