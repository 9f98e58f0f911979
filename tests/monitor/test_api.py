import csv
import io
import json
from datetime import datetime
from pathlib import Path

import av
import cv2
import numpy as np
import pytest

from benchmarks.watching import Watch, until

CAMERA, LINE = '=1+1 "../<b>\\', "@door"
SCENE = f"""
lines = [{{name = "{LINE}", from = [0.5, 1], to = [0.5, 0]}}]
zones = [
    {{name = "till", polygon = [[0.3, 0.5], [0.7, 0.5], [0.7, 1], [0.3, 1]]}},
    {{name = "window", polygon = [[0.5, 0], [1, 0], [1, 0.3], [0.5, 0.3]], private = true}},
]
"""


@pytest.fixture(scope="module")
def watch(tmp_path_factory, walker):
    """One camera that plays on for ever, after one whose recording has ended."""
    folder = tmp_path_factory.mktemp("api")
    (folder / "scene.toml").write_text(SCENE)
    camera = {"source": walker, "scene": "scene.toml"}
    with Watch(folder, cameras=[camera | {"name": "busy", "loop": True}, camera | {"name": CAMERA}]) as watch:
        until(lambda: watch.cameras()[1]["state"] == "finished" and watch.every("clips", camera=CAMERA))
        until(lambda: watch.every("events", camera="busy", type="cross"))
        yield watch
    assert (watch.process.returncode, watch.log()) == (0, "")


def test_pictures_are_encoded_only_for_viewers(watch):
    before = watch.cameras()[0]
    until(lambda: watch.cameras()[0]["frames"] > before["frames"] + 10)
    assert watch.cameras()[0]["live_pictures"] == 0
    with watch.http.stream("GET", "/api/live") as stream:
        assert next(stream.iter_bytes()).startswith(b"--frame\r\nContent-Type: image/jpeg")
    until(lambda: watch.cameras()[0]["live_pictures"])


def test_events_come_in_pages_oldest_first(watch):
    events = watch.every("events", camera=CAMERA, type=["new", "enter", "cross", "leave"], limit=2)
    assert [event["type"] for event in events][:4] == ["new", "enter", "cross", "leave"]
    assert events[2].items() >= {"line": LINE, "direction": "in", "ids": [1], "camera": CAMERA}.items()
    assert watch.every("events", camera=CAMERA, zone="till", type=["enter", "leave"]) == [
        events[1],
        events[3],
    ]
    span = {"since": events[1]["clock"], "until": events[2]["clock"]}
    assert watch.every("events", camera=CAMERA, type=["enter", "cross"], **span) == [events[1]]


def test_a_visit_has_a_clip_is_found_by_a_drawn_line_and_can_be_kept(watch):
    [visit] = until(lambda: watch.every("visits", camera=CAMERA, open=False))
    [crossing] = watch.every("events", camera=CAMERA, type="cross")
    assert (visit["zones"], visit["seen"], visit["kept"]) == (["till", LINE], False, False)
    assert visit["clip"]["name"] == crossing["clip"]["name"]
    [found] = watch.every("visits", camera=CAMERA, through="0.5,0,0.5,1")
    [met, counted] = (datetime.fromisoformat(each["clock"]) for each in (*found["passes"], crossing))
    assert abs((met - counted).total_seconds()) < 0.6
    assert watch.every("visits", through="0,0.1,1,0.1") == []
    watch.http.patch("/api/visits", json={"ids": [visit["id"]], "kept": True}).raise_for_status()
    assert [each["id"] for each in watch.every("visits", kept=True, seen=False)] == [visit["id"]]


def test_the_stream_carries_new_events_and_resumes(watch):
    def first_event(**headers):
        with watch.http.stream("GET", "/api/events/stream", headers=headers) as stream:
            return next(json.loads(line[5:]) for line in stream.iter_lines() if line.startswith("data:"))

    latest = watch.every("events")[-1]["id"]
    assert first_event()["id"] > latest
    assert first_event(**{"Last-Event-ID": "1"})["id"] == 2


def test_summaries_counts_and_heat(watch):
    [track] = watch.every("tracks", camera=CAMERA)
    assert track["zones"] == ["till"]
    assert track["from"][0] < 0.4 < 0.6 < track["to"][0]
    [count] = watch.get("/api/counts", camera=CAMERA, type="cross")["counts"]
    assert (count["zone"], count["direction"], count["count"]) == (LINE, "in", 1)
    heat = np.array(watch.get("/api/heat", camera=CAMERA)["seconds"])
    assert heat.sum(axis=1).argmax() / len(heat) == pytest.approx(160 / 240, abs=0.05)


def test_names_stay_text_in_spreadsheets_and_metrics(watch):
    text = watch.http.get("/api/events.csv", params={"camera": CAMERA, "type": "cross"}).content.decode(
        "utf-8-sig"
    )
    [row] = csv.DictReader(io.StringIO(text))
    assert (row["camera"], row["zone"], row["direction"]) == (f"'{CAMERA}", f"'{LINE}", "in")
    labels = f'camera={json.dumps(CAMERA)},type="cross",zone="{LINE}",direction="in"'
    assert f"vidtrack_events_total{{{labels}}} 1\n" in watch.http.get("/metrics").text


def test_a_private_zone_is_blank_in_every_picture(watch):
    [clip] = watch.every("clips", camera=CAMERA)
    paths = ["/api/picture", "/api/picture?plain=true", clip["thumbnail"], f"{clip['thumbnail']}?at=1"]
    paths += [watch.every("visits", camera=CAMERA)[0]["picture"]]
    pictures = [cv2.imdecode(np.frombuffer(watch.http.get(path).content, np.uint8), 0) for path in paths]
    with av.open(io.BytesIO(watch.http.get(clip["video"]).content)) as video:
        pictures += [frame.to_ndarray(format="gray") for frame in video.decode()]
    assert len(pictures) > 10
    for picture in pictures:
        assert np.median(picture[:70, 165:]) < 50 < 140 < np.median(picture[:70, :155])


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/api/events?cursor=x", 400),
        (f"/api/events?cursor={2**64}", 400),
        ("/api/events?limit=0", 400),
        ("/api/events?since=yesterday", 400),
        ("/api/counts?step=0", 400),
        ("/api/visits?through=0.5,0.5", 400),
        ("/api/visits?through=0,0,1,nan", 400),
        ("/api/visits?through=0,0,1,1,1", 400),
        ("/api/visits/99999", 404),
        ("/api/picture?camera=unknown", 404),
        ("/api/health", 200),
    ],
)
def test_answers(watch, path, status):
    response = watch.http.get(path)
    assert (response.status_code, "error" in response.json()) == (status, status != 200)


def test_a_second_watch_cannot_share_the_folder_or_the_port(watch, vidtrack, walker, tmp_path):
    port = watch.http.base_url.port
    for data, port_given, cause in ((watch.data, 0, "another vidtrack watch"), (tmp_path, port, "in use")):
        run = vidtrack("watch", walker, "--data", data, "--port", port_given)
        assert (run.returncode, run.stderr.count("\n"), cause in run.stderr) == (2, 1, True)


def test_the_main_process_loads_no_tracker(watch):
    maps = Path(f"/proc/{watch.process.pid}/maps")
    if not maps.exists():
        pytest.skip("needs Linux")
    assert "llvmlite" not in maps.read_text()
