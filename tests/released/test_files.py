"""What each release stored, and what its users wrote, still opens whole."""

import io
import json
import os
import shutil
import tomllib
from pathlib import Path

import pytest

from benchmarks.watching import Watch, frames_in
from tests.released.record import BATCH, emptied
from vidtrack import load_scene, load_settings
from vidtrack.monitor.config import load_config

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.txt"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def folder(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "copy")


@pytest.fixture
def run(vidtrack, folder):
    def succeed(command):
        done = vidtrack(*command.split(), cwd=folder)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return succeed


def part_of(now, then):
    """`now` without the keys that later releases added to `then`."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: part_of(now[key], then[key]) for key in then if key in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(part_of, now, then))
    return now


def zone_events(path):
    events = map(json.loads, path.read_text().splitlines())
    return [(e["type"], e.get("zone") or e["line"]) for e in events if e["type"] in ("enter", "cross")]


@pytest.mark.parametrize(
    ("name", "load"),
    [("scene.toml", load_scene), ("settings.toml", load_settings), ("alerts.toml", load_config)],
)
def test_every_written_value_is_kept(folder, name, load):
    written = tomllib.loads((folder / name).read_text("utf-8"))
    loaded = load(folder / name).model_dump(by_alias=True)
    as_written = json.loads(json.dumps(loaded, default=plain).replace(f"{folder}/", ""))
    assert part_of(as_written, written) == written


def plain(value):
    return value.get_secret_value() if hasattr(value, "get_secret_value") else str(value)


def test_the_settings_models_and_rules_run(folder, run):
    run("track walker.mp4 --scene scene.toml --settings settings.toml --no-video --out again")
    assert {("enter", "entrée"), ("cross", "door")} <= set(zone_events(folder / "again/events.jsonl"))
    run("relate walks.csv --scene scene.toml --settings settings.toml --no-plots --out walks")
    assert "together,1,2" in (folder / "walks/relations.csv").read_text()
    assert ",3,east_to_west," in (folder / "walks/routines.csv").read_text()
    assert run("infer weather.mln weather.db --query Wet").startswith("Wet(Monday) 0.88")


def test_results_are_read_back(folder, run):
    run("relate results/tracks.csv --scene scene.toml --no-plots --out again")
    assert zone_events(folder / "again/events.jsonl") == zone_events(folder / "results/events.jsonl")
    assert json.loads(run("evaluate results results/tracks.txt --json"))["tracks"]["HOTA"] == 100


def test_a_batch_keeps_its_results(folder, run):
    changed = json.loads((folder / "batch/walker.mp4/batch.json").read_text())["stamp"][1]
    os.utime(folder / "walker.mp4", ns=(changed, changed))
    assert "1 kept from an earlier run" in run(BATCH)
    assert 'alt="Track 1"' in (folder / "batch/report.html").read_text("utf-8")


def test_the_event_store_gives_the_same_answers_and_its_clips_play(folder):
    answers = json.loads((folder / "answers.json").read_text())
    emptied(folder)
    with Watch(folder, **tomllib.loads((folder / "watch.toml").read_text())) as watch:
        watch.until_online()
        for path, then in answers.items():
            assert part_of(watch.http.get(path).json(), then) == then
        frames = [
            frames_in(io.BytesIO(watch.http.get(clip["video"]).content)) for clip in watch.every("clips")
        ]
    assert sorted(frames) == sorted(map(frames_in, folder.glob("vidtrack-data/clips/*.mp4")))
    assert frames
