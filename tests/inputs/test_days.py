"""A camera's recordings joined into days."""

import csv
import json
import random
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import sync_playwright

from tests.inputs.footage import crossing
from tests.needs import program
from vidtrack import Scene, Settings
from vidtrack.batch.recipe import Recipe
from vidtrack.clock_time.clock import Clock
from vidtrack.job import JobOptions
from vidtrack.output.report.cameras import Recording, by_camera
from vidtrack.output.report.days import days_of
from vidtrack.output.report.digest import Digest
from vidtrack.output.report.outcome import Outcome

BERLIN = ZoneInfo("Europe/Berlin")
SCENE = """
lines = [{ name = "=door", from = [0.5, 1], to = [0.5, 0] }]
zones = [
  { name = "<b>till", polygon = [[0.2, 0], [0.8, 0], [0.8, 1], [0.2, 1]] },
  { name = "shelf", polygon = [[0, 0], [1, 0], [1, 0.1]] },
]
"""


def described(source, begins, seconds, folder=Path()):
    clock = Clock(datetime.fromisoformat(begins).replace(tzinfo=BERLIN).timestamp(), "name", BERLIN)
    return Recording(Outcome(Path(source).name, source, {"seconds": seconds}), folder, clock)


@pytest.fixture
def recorded(tmp_path_factory):
    def record(begins, seconds, stays=(), crossings=()):
        """A stay is (zone, start, end); one with the end None outlasts the recording."""
        events = [
            {"time": time, "type": "cross", "line": "door", "direction": way} for time, way in crossings
        ]
        for identity, (zone, start, end) in enumerate(stays):
            keys = {"ids": [identity]} | ({"zone": zone} if zone else {})
            events.append({"time": start, "type": "enter" if zone else "new"} | keys)
            if end is not None:
                events.append({"time": end, "type": "leave" if zone else "exit"} | keys)
        folder = tmp_path_factory.mktemp("results")
        lines = (json.dumps(event) + "\n" for event in sorted(events, key=lambda event: event["time"]))
        (folder / "events.jsonl").write_text("".join(lines))
        (folder / "report.json").write_text(Digest().model_dump_json())
        return described("a.mp4", begins, seconds, folder)

    return record


def test_hours_equal_a_count_second_by_second(recorded):
    chance = random.Random(0)
    stays = [("till", start := chance.randrange(8000), start + chance.randrange(1, 900)) for _ in range(60)]
    crossings = [(chance.randrange(9000), chance.choice(["in", "out"])) for _ in range(60)]
    days = days_of("shop", [recorded("2026-03-02 22:40", 9000, stays, crossings)])
    assert [(str(day.date), len(day.hours)) for day in days] == [("2026-03-02", 2), ("2026-03-03", 2)]
    seconds_of_hours = range(1200), range(1200, 4800), range(4800, 8400), range(8400, 9000)
    for hour, seconds in zip(days[0].hours + days[1].hours, seconds_of_hours, strict=True):
        inside = [sum(start <= second < end for _, start, end in stays) for second in seconds]
        assert (hour.recorded, hour.most["till"]) == (len(seconds), max(inside))
        assert hour.mean("till") == pytest.approx(sum(inside) / len(seconds))
        assert hour.visits["till"] == sum(start in seconds for _, start, _ in stays)
        assert hour.crossings["door", "in"] == sum(t in seconds and way == "in" for t, way in crossings)
    assert sum(day.dwell("till").total for day in days) == sum(end - start for _, start, end in stays)


@pytest.mark.parametrize(
    ("begins", "hours"),
    [
        ("2026-03-29 01:00", ["01+0100", "03+0200", "04+0200"]),
        ("2026-10-25 01:00", ["01+0200", "02+0200", "02+0100"]),
    ],
)
def test_summer_time(recorded, begins, hours):
    (day,) = days_of("shop", [recorded(begins, 3 * 3600.0001)])
    assert [f"{hour.start:%H%z}" for hour in day.hours] == hours


@pytest.mark.parametrize(("second_begins", "stays"), [("10:01:00", [5, 100]), ("10:02:00", [10, 60, 5, 29])])
def test_a_stay_goes_on_only_into_a_file_that_follows_at_once(recorded, second_begins, stays):
    files = [
        recorded("2026-03-02 10:00", 60, [("till", 50, None)]),
        recorded(f"2026-03-02 {second_begins}", 60, [("till", 0, None), ("till", 20, 25)]),
        recorded("2026-03-02 10:02" if len(stays) == 2 else "2026-03-02 11:00", 60, [("till", 1, 30)]),
    ]
    (day,) = days_of("shop", files)
    assert sorted(stay.end - stay.start for stay in day.stays) == sorted(stays)


def test_time_that_two_files_hold_counts_once(recorded):
    first = recorded("2026-03-02 10:00", 60, [("", 45, 50), ("", 55, None)], [(47, "in")])
    second = recorded("2026-03-02 10:00:40", 60, [("", 5, 10), ("", 15, 30)], [(7, "in"), (25, "in")])
    (day,) = days_of("shop", [first, second])
    assert (day.hours[0].recorded, day.counts()["door", "in"]) == (100, 2)
    assert (day.dwell("").visits, day.dwell("").longest) == (2, 15)
    assert "by 20 s" in day.notes[0]


@pytest.mark.parametrize(
    "cameras",
    [
        {"shop": ["20260302_100000.mp4", "20260302_110000_tp00002.mp4"]},
        {"shop": ["GH010123.MP4", "morning.MP4"]},
        {
            "door": ["door_20260302_100000.mp4", "door_20260303_100000.mp4"],
            "till": ["till_20260302_1000.mp4"],
        },
        {"ch101": ["ch101_20260302100000.mp4"], "ch201": ["ch201_20260302100000.mp4"]},
        {"cam1": ["cam 1.mp4"], "cam2": ["cam 2.mp4"]},
        {"east": ["east/2026-03-02/10-00-00.mp4", "east/2026/03/03/10/10-00-00.mp4"], "west": ["west/a.mp4"]},
        {
            "RecM01": [
                "RecM01_20260302_100000_101000_6D28808_1A468F9.mp4",
                "RecM01_20260302_110000_AB3CDE.mp4",
            ]
        },
    ],
)
def test_cameras_are_told_by_folder_and_name(cameras):
    names = [name for own in cameras.values() for name in own]
    recordings = [described(f"/shop/{name}", f"2026-03-02 1{n}:00", 60) for n, name in enumerate(names)]
    told = {name: [r.outcome.source[6:] for r in own] for name, own in by_camera(recordings).items()}
    assert told == cameras
    assert by_camera(recordings, "all") == {"all": recordings}


def test_files_of_the_same_minutes_are_of_different_cameras():
    recordings = [described(f"/shop/{name}.mp4", "2026-03-02 10:00", 60) for name in ("door", "till")]
    assert list(by_camera(recordings)) == ["door", "till"]


def table(path, *columns):
    with path.open(encoding="utf-8") as file:
        return [tuple(row[column] for column in columns) for row in csv.DictReader(file)]


def test_a_batch_gives_days_on_its_page_and_in_its_tables(tmp_path, vidtrack):
    crossing(tmp_path / "in/door_20260302_235955.mkv", passes=2)
    crossing(tmp_path / "in/door_20260303_090000.mkv")
    crossing(tmp_path / "in/undated.mkv")
    (tmp_path / "scene.toml").write_text(SCENE)
    command = "batch in --out out --scene scene.toml --no-video --workers 1 --timezone Asia/Kolkata"
    run = vidtrack(*command.split(), cwd=tmp_path)
    assert "No clock time for 1" in run.stdout and "for 2 from the file's name" in run.stdout
    out, hours = tmp_path / "out", [("2026-03-02", "23:00"), ("2026-03-03", "00:00"), ("2026-03-03", "09:00")]
    crossings = table(out / "crossings.csv", "date", "hour", "camera", "utc_offset", "line", "in", "out")
    assert crossings == [(*hour, "door", "UTC+05:30", "'=door", "1", "0") for hour in hours]
    assert table(out / "visits.csv", "zone", "visits") == [("", "1"), ("<b>till", "1"), ("shelf", "0")] * 3
    assert table(out / "occupancy.csv", "most") == [("1",), ("1",), ("0",)] * 3
    stays = [float(s) for zone, s in table(out / "dwell.csv", "zone", "mean_seconds") if zone == "<b>till"]
    assert stays == pytest.approx([1.6, 1.6], abs=0.4)  # 96 pixels at 60 a second
    heat = table(out / "heat.csv", "date", "seconds")
    assert [sum(float(s) for day, s in heat if day[-1] == d) for d in "23"] == pytest.approx(
        [2.8, 5.6], rel=0.3
    )
    assert table(out / "batch.csv", "clock", "clock_from")[1:] == [("2026-03-03 09:00:00", "name"), ("", "")]
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=program("chromium")).new_page()
        tab.set_viewport_size({"width": 390, "height": 800})
        tab.goto((out / "report.html").as_uri())
        assert tab.locator(".day h2").all_inner_texts() == [
            "door · Monday 2026-03-02",
            "door · Tuesday 2026-03-03",
        ]
        day = tab.locator(".day").last
        assert "Times are UTC+05:30, from the file's name" in day.inner_text()
        assert day.locator(".dwell tr").nth(2).inner_text().startswith("<b>till\t2")
        assert day.locator(".heat img").evaluate("image => image.naturalWidth") > 0
        assert tab.evaluate("document.documentElement.scrollWidth") <= 390


def test_recordings_follow_on_from_a_given_time(tmp_path):
    sources = [crossing(tmp_path / name) for name in ("a/part10.mkv", "a/part9.mkv", "b/part1.mkv")]
    recipe = Recipe(Settings(), Scene(), JobOptions(clock="2026-03-02T10:00:00+01:00"))
    clocks = [each.options.clock[11:] for each in recipe.for_each(sources).values()]
    assert clocks == ["10:00:05+01:00", "10:00:00+01:00", "10:00:00+01:00"]
