import sqlite3
from contextlib import closing
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.watching import frames_in
from vidtrack.errors import InputError
from vidtrack.monitor.config import StorageConfig
from vidtrack.monitor.messages import TimedEvent, Visit, VisitObject, VisitPath
from vidtrack.monitor.storage.clip_files import clip_name
from vidtrack.monitor.storage.clips import ClipStore
from vidtrack.monitor.storage.database import Database
from vidtrack.monitor.storage.events import EventStore, Selection
from vidtrack.monitor.storage.retention import DAY, enforce_limits
from vidtrack.monitor.storage.visits import VisitSelection, VisitStore
from vidtrack.video.source import open_video
from vidtrack.video.writer import VideoWriter

NOW = 1_800_000_000
CAMERAS, TYPES, ZONES = ("a", "'; DROP TABLE events; --"), ("new", "enter"), ("till", "%")


def store(database, rows):
    events = EventStore(database)
    for camera, type, zone, clock in rows:
        database.write(*events.prepare(camera, TimedEvent({"type": type, "zone": zone}, clock))[1])
    assert database.flush()
    return events


def some(values):
    return st.sets(st.sampled_from(values)).map(tuple)


clocks = st.integers(NOW, NOW + 3000)  # in any order, as when the system's clock is set back


@given(
    rows=st.lists(st.tuples(*map(st.sampled_from, (CAMERAS, TYPES, ZONES)), clocks), min_size=5, max_size=40),
    chosen=st.builds(
        Selection, some(CAMERAS), some(TYPES), some(ZONES), clocks, clocks.map(lambda c: c + 900)
    ),
    newest_first=st.booleans(),
)
def test_pages_and_counts_agree_with_brute_force(tmp_path_factory, rows, chosen, newest_first):
    expected = [
        id
        for id, (*names, clock) in enumerate(rows, 1)
        if chosen.since <= clock < chosen.until
        and all(
            not of or n in of
            for n, of in zip(names, (chosen.cameras, chosen.types, chosen.zones), strict=True)
        )
    ]
    with closing(Database(tmp_path_factory.mktemp("store") / "db")) as database:
        events, found = store(database, rows), []
        while page := events.page(chosen, found[-1] if found else None, 3, newest_first):
            found += [event["id"] for event in page]
        assert found == sorted(expected, reverse=newest_first)
        assert sum(row["count"] for row in events.counts(chosen, 600)) == len(expected)


def test_a_store_from_a_newer_release_is_refused_untouched(tmp_path):
    path = tmp_path / "newer"
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    with pytest.raises(InputError, match="newer vidtrack"):
        Database(path)
    assert path.read_bytes() == before


@pytest.fixture(scope="module")
def footage(walker, tmp_path_factory):
    path = tmp_path_factory.mktemp("clip") / "clip.mp4"
    with open_video(walker) as source, VideoWriter(path) as video:
        for frame in source:
            video.write(frame.picture.bgr(), frame.time)
    return path.read_bytes()


@pytest.fixture
def clips(database, tmp_path):
    (tmp_path / "clips").mkdir()
    return ClipStore(database, tmp_path / "clips")


@pytest.fixture
def visits(database, tmp_path):
    return VisitStore(database, tmp_path / "pictures")


def leave_clip(clips, clock, content):
    name = clip_name("door", clock)
    (clips.folder / f"{name}.mp4").write_bytes(content)
    (clips.folder / f"{name}.jpg").write_bytes(b"thumbnail")
    return name


def listed(clips, database):
    database.flush()
    return [clip["name"] for clip in clips.page(Selection(), None, 1000)]


def test_a_clip_cut_anywhere_is_listed_and_plays_or_is_removed(clips, database, footage):
    cuts = [*range(0, len(footage), len(footage) // 60), len(footage) - 1]
    for cut in cuts:
        leave_clip(clips, NOW + cut, footage[:cut])
    clips.recover({"door": "door"})
    names = listed(clips, database)
    assert 0 < len(names) < len(cuts)
    frames = [frames_in(clips.folder / f"{name}.mp4") for name in names]
    assert 0 < frames[0] < frames[-1] == 40
    assert {path.stem for path in clips.folder.iterdir()} == set(names)


def test_recovery_leaves_a_running_cameras_clip_alone_and_unlists_missing_files(clips, database, footage):
    gone = leave_clip(clips, NOW, footage)
    clips.add("door", gone, 4)
    (clips.folder / f"{gone}.mp4").unlink()
    recording = leave_clip(clips, NOW + 9, b"")
    clips.recover({"yard": "yard"})
    assert listed(clips, database) == []
    assert {path.stem for path in clips.folder.iterdir()} == {recording}


def test_limits_delete_the_oldest_first_and_only_our_files(clips, visits, database, footage, tmp_path):
    ages = (40, 3, 2, 1)
    events = store(database, [("door", "new", "", NOW - age * DAY) for age in ages])
    names = [leave_clip(clips, NOW - age * DAY, footage) for age in ages]
    for name in names:
        clips.add("door", name, 4)
    theirs = [clips.folder / "holiday.mp4", clips.folder / f"{names[0]} (copy).mp4", tmp_path / "outside.mp4"]
    for path in theirs:
        path.write_bytes(footage)
    (clips.folder / f"{clip_name('door', 0)}.mp4").symlink_to(theirs[2])
    clips.recover({}, others_too=True)

    enforce_limits(StorageConfig(days=30), database, clips, visits, NOW)
    assert listed(clips, database) == names[1:]
    room = database.used_bytes() + 2.5 * len(footage)
    enforce_limits(StorageConfig(gigabytes=room / 1e9), database, clips, visits, NOW)
    assert listed(clips, database) == names[2:]
    assert [event["id"] for event in events.page(Selection())] == [2, 3, 4]
    assert not list(clips.folder.glob(f"{names[1]}.*"))
    assert all(path.read_bytes() == footage for path in theirs)


def test_events_alone_are_held_to_the_size_limit_and_ids_are_never_reused(clips, visits, database):
    events = store(database, [("door", "new", "", NOW - 10 * age) for age in range(8000, 0, -1)])
    room = database.used_bytes() * 0.6
    enforce_limits(StorageConfig(gigabytes=room / 1e9), database, clips, visits, NOW)
    [oldest] = events.page(Selection(), limit=1)
    assert 0.8 * room < database.used_bytes() <= room
    assert datetime.fromisoformat(oldest["clock"]).timestamp() > NOW - 50_000
    enforce_limits(StorageConfig(), database, clips, visits, NOW + 99 * DAY)
    assert [event["id"] for event in store(database, [("door", "new", "", NOW)]).page(Selection())] == [8001]


def test_a_visit_kept_for_ever_outlasts_both_limits_with_its_clip_picture_and_path(
    clips, visits, database, footage, tmp_path
):
    names = [leave_clip(clips, NOW + 60 * number, footage) for number in range(2)]
    for number, name in enumerate(names):
        clips.add("door", name, 4)
        shown = {"clips": (name,), "picture": b"jpeg", "best_box": (0, 0, 1, 1)}
        path = VisitPath(1, "person", [(0, 0.5, 0.5)])
        visit = Visit(NOW + 60 * number, NOW + 99, (VisitObject(1, "person"),), paths=(path,), **shown)
        database.write(*visits.prepare("door", visit)[1])
    visits.mark([1], kept=True)
    enforce_limits(StorageConfig(gigabytes=1e-9), database, clips, visits, NOW + 99 * DAY)
    assert [visit["id"] for visit in visits.page(VisitSelection())] == [1]
    assert (listed(clips, database), visits.picture(1), visits.picture(2)) == (names[:1], b"jpeg", None)
    assert database.rows("SELECT visit FROM paths UNION ALL SELECT visit FROM tags") == [(1,), (1,)]

    visits.mark([1], kept=False)
    enforce_limits(StorageConfig(), database, clips, visits, NOW + 99 * DAY)
    assert (visits.page(VisitSelection()), listed(clips, database)) == ([], [])
    assert list((tmp_path / "pictures").iterdir()) == []
