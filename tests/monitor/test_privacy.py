"""Private zones stay with their camera, and where they cannot be applied there is no picture."""

import json
import shutil

import av
import cv2
import numpy as np
import pytest

from benchmarks.watching import Watch, until
from vidtrack.errors import InputError
from vidtrack.monitor.cameras.fleet import Fleet
from vidtrack.monitor.config import WatchConfig, key_of, name_sources
from vidtrack.video.writer import VideoWriter

PRIVATE = "[[zones]]\nname = 'window'\nprivate = true\npolygon = [[0.5, 0], [1, 0], [1, 0.3], [0.5, 0.3]]\n"
IN_PIXELS = "units = 'pixels'\n" + PRIVATE.replace("0.5", "160").replace("0.3", "72").replace("[1,", "[320,")
ONE, TWO, THREE = (f"rtsp://127.0.0.1/{number}" for number in (1, 2, 3))  # never opened


def fleet_of(data, *cameras):
    """As at a start, but without the processes. A camera is a name and a source, then any other keys."""
    tables = [{"name": name, "source": source} | dict(*more) for name, source, *more in cameras]
    fleet = Fleet(WatchConfig(data=data, cameras=tables), lambda *_: None)
    fleet.registry.save()
    return fleet


def states(fleet):
    return [
        "withheld" if camera.withheld() else "private" if camera.task.in_use.private_zones else "open"
        for camera in fleet.cameras.values()
    ]


def draw(data, name, text=PRIVATE):
    (data / "scenes").mkdir(parents=True, exist_ok=True)
    (path := data / "scenes" / f"{key_of(name)}.toml").write_text(text)
    return path


@pytest.mark.parametrize(
    ("cameras", "expected"),
    [
        ([("Yard", TWO), ("Door", ONE)], ["open", "private"]),
        ([("Porch", ONE), ("Lawn", TWO)], ["private", "open"]),
        ([("Porch", ONE.replace("//", "//admin:hunter2@")), ("Yard", TWO)], ["private", "open"]),
        ([("Door", THREE), ("Yard", TWO)], ["private", "open"]),
        ([("Door", ONE), ("Yard", TWO), ("New", THREE)], ["private", "open", "open"]),
        ([("Door", ONE), ("Again", ONE)], ["private", "open"]),
        ([("Porch", THREE), ("Yard", TWO)], ["withheld", "open"]),
        ([("Porch", THREE, {"key": key_of("Door")}), ("Yard", TWO)], ["private", "open"]),
        ([("Door", ONE, {"key": "door"}), ("Yard", TWO)], ["withheld", "open"]),
        ([("Yard", ONE), ("Door", TWO)], ["withheld", "withheld"]),
        ([("Porch", ONE), ("Door", THREE)], ["withheld", "withheld"]),
    ],
)
def test_private_zones_follow_their_camera_or_its_pictures_are_withheld(tmp_path, cameras, expected):
    draw(tmp_path, "Door")
    fleet_of(tmp_path, ("Door", ONE), ("Yard", TWO))
    for _ in range(2):  # a restart must not settle a doubt
        assert states(fleet_of(tmp_path, *cameras)) == expected
    assert "127.0.0.1" not in (tmp_path / "cameras.json").read_text()


def test_sources_may_change_places_on_the_command_line(tmp_path):
    def named(*sources):
        return [tuple(camera.values()) for camera in name_sources(list(sources))]

    draw(tmp_path, "127.0.0.1")
    assert states(fleet_of(tmp_path, *named(ONE, TWO))) == ["private", "open"]
    assert states(fleet_of(tmp_path, *named(TWO, ONE))) == ["open", "private"]


@pytest.mark.parametrize("registry", [None, "", '{"cameras": {"../x": 1}}'])
def test_without_a_usable_registry_a_renamed_camera_waits_to_be_told(tmp_path, registry):
    """A folder from the first release has none."""
    draw(tmp_path, "Door")
    if registry is not None:
        (tmp_path / "cameras.json").write_text(registry)
    fleet = fleet_of(tmp_path, ("Porch", ONE))
    assert f'key = "{key_of("Door")}"' in fleet.cameras["Porch"].withheld()
    fleet.scenes["Porch"].path.touch()
    fleet.refresh_scenes()
    fleet.refresh_scenes()
    assert states(fleet) == ["open"]


def test_a_newer_registry_is_refused(tmp_path):
    (tmp_path / "cameras.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(InputError, match="newer vidtrack"):
        fleet_of(tmp_path, ("Door", ONE))


def test_a_private_scene_that_is_deleted_or_no_longer_named_is_missed(tmp_path):
    drawn, named = draw(tmp_path, "Door"), tmp_path / "yard.toml"
    named.write_text(PRIVATE)
    fleet_of(tmp_path, ("Door", ONE), ("Yard", TWO, {"scene": named}))
    drawn.unlink()
    assert states(fleet_of(tmp_path, ("Door", ONE), ("Yard", TWO))) == ["withheld", "withheld"]


def test_a_file_caught_empty_while_it_is_saved_is_not_used(tmp_path):
    path = draw(tmp_path, "Door")
    fleet = fleet_of(tmp_path, ("Door", ONE))
    for text, expected in (("", "private"), (PRIVATE, "private"), ("", "private"), ("", "open")):
        path.write_text(text)
        fleet.refresh_scenes()
        assert states(fleet) == [expected]


@pytest.mark.parametrize(
    ("scene", "usable"),
    [
        (PRIVATE, True),
        (IN_PIXELS, True),
        (IN_PIXELS.replace("320", "900"), True),
        (IN_PIXELS.replace("320", "900").replace("160", "700"), False),
        ("units = 'pixels'\n" + PRIVATE, False),
    ],
)
def test_a_private_zone_must_cover_some_of_the_picture(tmp_path, scene, usable):
    draw(tmp_path, "Door", scene)
    in_use = fleet_of(tmp_path, ("Door", ONE)).scenes["Door"].in_use
    assert (in_use.fault_at((320, 240)) is None) == usable


def state_of(watch):
    answer = watch.http.get("/api/picture", params={"plain": True})
    if answer.status_code == 503:
        return "withheld"
    return "private" if is_blank(cv2.imdecode(np.frombuffer(answer.content, np.uint8), 0)) else "open"


def is_blank(picture):
    return np.median(picture[:70, 165:]) < 50


def until_withheld(watch, cause):
    until(lambda: any(cause in problem for problem in watch.get("/api/status")["problems"]))
    assert (state_of(watch), watch.http.get("/health").status_code) == ("withheld", 503)


def test_hand_edits_apply_at_once_and_a_broken_or_deleted_scene_stops_pictures_and_clips(tmp_path, walker):
    camera = {"name": "Door", "source": walker, "loop": True}
    with Watch(tmp_path, cameras=[camera], clips={"before": 20, "after": 1, "longest": 1}) as watch:
        watch.until_online()
        assert state_of(watch) == "open"
        path = draw(watch.data, "Door")
        until(lambda: state_of(watch) == "private")
        latest = max((event["id"] for event in watch.every("events")), default=0)
        seen = until(lambda: watch.get("/api/events", cursor=latest + 2)["events"])[0]
        until(lambda: seen["clip"]["name"] in [clip["name"] for clip in watch.every("clips")])
        with av.open(watch.data / "clips" / f"{seen['clip']['name']}.mp4") as video:  # its first seconds too
            assert {is_blank(frame.to_ndarray(format="gray")) for frame in video.decode()} == {True}

        path.write_text(PRIVATE.replace("true", "yes"))
        until_withheld(watch, "line 3")
        latest = watch.every("events")[-1]["id"]
        assert until(lambda: watch.get("/api/events", cursor=latest + 2)["events"])[0]["clip"] is None
        path.unlink()
        until_withheld(watch, "had private zones")
        path.write_text(PRIVATE)
        until(lambda: watch.get("/api/status")["healthy"])
        assert state_of(watch) == "private"

    with Watch(tmp_path, cameras=[camera | {"name": "Porch"}]) as watch:
        assert watch.until_online()[0]["key"] == key_of("Door")
        assert state_of(watch) == "private"


def test_zones_in_pixels_are_not_applied_to_a_picture_of_another_size(tmp_path, walker):
    source = shutil.copy(walker, tmp_path / "camera.mp4")
    watch = Watch(tmp_path, cameras=[{"name": "Door", "source": source, "loop": True}])
    path = draw(watch.data, "Door", IN_PIXELS)
    with watch:
        until(lambda: json.loads((watch.data / "cameras.json").read_text())["cameras"][path.stem]["size"])
        assert state_of(watch) == "private"
    with VideoWriter(source) as video:
        for number in range(20):
            video.write(np.full((480, 640, 3), 160, np.uint8), number / 10)
    with watch:
        until_withheld(watch, "320x240, and it is now 640x480")
        path.write_text(PRIVATE)
        until(lambda: state_of(watch) != "withheld")
