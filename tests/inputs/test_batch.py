"""Finding, naming and resuming. Tasks run in this process; test_workers.py has the real workers."""

import csv
import os
import shutil
from pathlib import Path

import pytest

from tests.inputs.footage import crossing
from vidtrack import Scene, Settings
from vidtrack.batch.recipe import Recipe
from vidtrack.batch.run import Batch
from vidtrack.batch.sources import Search
from vidtrack.job import JobOptions

RECIPE = Recipe(Settings(), Scene(), JobOptions(video=False, report=True))
CHANGED = Recipe(Settings(seed=1), RECIPE.scene, RECIPE.options)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*names, recipe=RECIPE, out="out"):
    """The folders that this run filled, each with its recording."""
    batch = Batch(Search(names), Path(out), recipe)
    Path(out, ".unfinished").mkdir(exist_ok=True)
    outcomes = [task.run() for task in batch.pending]
    assert [outcome.error for outcome in outcomes if outcome.error] == []
    return {outcome.name: os.path.relpath(outcome.source) for outcome in outcomes}


def touch(*names):
    for path in map(Path, names):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()


@pytest.mark.parametrize(
    ("names", "found"),
    [
        (["in"], ["in/a.MP4", "in/b[1].dav", "in/deep/c.ts", "in/mot"]),
        (["in/**/*.ts", "in/deep/../deep/c.ts"], ["in/deep/c.ts"]),
        (["in/b[1].dav"], ["in/b[1].dav"]),
        (["in/*.xyz"], ["in/odd.xyz"]),
        (["in/stills"], ["in/stills"]),
        (["in/*/*.mp4", "absent.mp4"], []),
    ],
)
def test_files_folders_and_patterns(names, found):
    touch("in/a.MP4", "in/._a.MP4", "in/b[1].dav", "in/deep/c.ts", "in/odd.xyz", "in/stills/1.png")
    touch("in/mot/seqinfo.ini", "in/mot/img1/1.jpg", "in/old/annotated.mp4", "in/old/summary.json")
    search = Search(names)
    assert [os.path.relpath(path) for path in search.sources] == found
    assert search.fruitless == ([] if found else names)


def test_files_that_were_passed_over_are_counted():
    touch("in/a.mp4", "in/b.xyz", "in/c.xyz")
    assert Search(["in"]).passed_over == {".xyz": 2}


def test_recordings_with_one_name_keep_their_own_folders_in_every_run():
    for top, name in enumerate(["west/a.mkv", "east/a.mkv", "old/east/A.mkv"]):
        crossing(Path(name), top=20 * top)
    assert run("west") == {"a.mkv": "west/a.mkv"}
    assert run("east") == {"a.mkv-east": "east/a.mkv"}
    ((third, source),) = run("old", "east", "west").items()
    assert (third[:11], source) == ("A.mkv-east-", "old/east/A.mkv")
    assert len({path.read_text() for path in Path("out").glob("*/tracks.txt")}) == 3


def test_a_half_written_folder_is_filled_but_another_recordings_is_left():
    crossing(Path("in/a.mkv"))
    crossing(Path("in/b.mkv"))
    touch("out/a.mkv/tracks.txt", "out/b.mkv/summary.json")
    Path("out/b.mkv/summary.json").write_text('{"source": "elsewhere/b.mkv"}')
    assert run("in") == {"a.mkv": "in/a.mkv", "b.mkv-in": "in/b.mkv"}


def test_results_may_go_beside_the_recordings():
    recipe = Recipe(Settings(), Scene(), JobOptions(report=True))
    crossing(Path("in/a.mkv"))
    assert run("in", out="in", recipe=recipe) == {"a.mkv-in": "in/a.mkv"}
    assert run("in", out="in", recipe=recipe) == {}


@pytest.mark.parametrize(
    ("change", "redone"),
    [
        (lambda: None, False),
        (lambda: Path("in/old").rename("in/moved"), False),
        (lambda: crossing(Path("in/old/a.mkv"), top=10), True),
        (lambda: os.truncate("out/a.mkv/tracks.csv", 100), True),
        (lambda: Path("out/a.mkv/events.jsonl").unlink(), True),
        (lambda: Path("out/a.mkv/batch.json").write_text("{"), True),
        (lambda: shutil.rmtree("out/a.mkv"), True),
    ],
    ids=["nothing", "moved", "new recording", "cut result", "lost result", "damaged receipt", "lost folder"],
)
def test_running_again_does_only_what_is_needed(change, redone):
    crossing(Path("in/old/a.mkv"))
    crossing(Path("in/b.mkv"))
    assert len(run("in")) == 2
    change()
    assert list(run("in")) == (["a.mkv"] if redone else [])


def test_other_settings_replace_our_files_and_leave_the_users():
    crossing(Path("a.mkv"))
    run("a.mkv", recipe=Recipe(Settings(), Scene(), JobOptions(masks=True, video=False, report=True)))
    touch("out/a.mkv/notes.txt")
    assert run("a.mkv") == run("a.mkv", recipe=CHANGED) == {"a.mkv": "a.mkv"}
    assert Path("out/a.mkv/notes.txt").exists()
    assert not Path("out/a.mkv/masks.mkv").exists()


def test_the_fingerprint_follows_the_scene_and_the_content_of_a_model():
    def fingerprint(name, content):
        Path(name).write_text(content)
        return Recipe(Settings().changed(routines={"model": name}), Scene(), RECIPE.options).fingerprint()

    assert fingerprint("a", "1") == fingerprint("b", "1") != fingerprint("a", "2")
    assert Recipe(Settings(), Scene(units="pixels"), RECIPE.options).fingerprint() != RECIPE.fingerprint()


def test_results_that_were_half_replaced_count_for_neither_recipe(monkeypatch):
    crossing(Path("a.mkv"))
    run("a.mkv")
    (task,) = Batch(Search(["a.mkv"]), Path("out"), CHANGED).pending
    replace = Path.replace

    def interrupted(path, target):
        if target == task.folder / "summary.json":
            raise KeyboardInterrupt
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        task.run()
    assert all(Batch(Search(["a.mkv"]), Path("out"), recipe).pending for recipe in (RECIPE, CHANGED))


def test_a_worker_that_does_not_share_the_storage_says_so():
    crossing(Path("a.mkv"))
    (task,) = Batch(Search(["a.mkv"]), Path("out"), RECIPE).pending
    shutil.rmtree("out")
    assert "every worker needs both" in task.run().error


def test_the_command_survives_bad_files_and_ends_with_a_table(vidtrack):
    crossing(Path("in/=1+1.mkv"))
    crossing(Path(os.fsdecode(b"in/caf\xe9 10:30.mkv")))
    Path("in/bad.mp4").write_text("not a video")
    arguments = ["batch", "in", "absent.mp4", "--out", "out", "--workers", "1"]
    first = vidtrack(*arguments)
    assert (first.returncode, "[3/3]" in first.stderr, "Traceback" in first.stderr) == (3, True, False)
    assert "2 done, 2 failed." in first.stdout
    with Path("out/batch.csv").open() as file:
        rows = [(row["folder"], row["status"], row["tracks"]) for row in csv.DictReader(file)]
    failed = [("bad.mp4", "failed", ""), ("absent.mp4", "failed", "")]
    assert rows == [("'=1+1.mkv", "done", "1"), failed[0], ("caf? 10:30.mkv", "done", "1"), failed[1]]
    assert Path("out/=1+1.mkv/annotated.mp4").exists()
    Path("in/bad.mp4").unlink()
    second = vidtrack("batch", "in", "--out", "out")
    assert (second.returncode, "2 kept from an earlier run" in second.stdout) == (0, True)


def test_nothing_to_do_is_one_line(vidtrack):
    run = vidtrack("batch", "*.mp4", "--out", "out")
    assert (run.returncode, run.stderr.count("\n"), Path("out").exists()) == (2, 1, False)
