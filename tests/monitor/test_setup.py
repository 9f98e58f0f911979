"""Setting up through the API, with no restart."""

import stat
import tomllib

import cv2
import numpy as np
import pytest

from benchmarks.watching import Watch, until
from tests.neural.graphs import write_graph
from tests.servers.mjpeg import MjpegServer
from vidtrack.errors import InputError
from vidtrack.monitor.setup.config_file import Document, update
from vidtrack.monitor.setup.entries import admitted

WRITTEN = """# The shop
format = 1

# By the street
[[cameras]]
name = "door"  # the glass one
source = "{source}"

# Where the money is
[[cameras]]
name = "till"
source = "{source}?till"

# Tell the owner
[[alerts]]
webhook = "{webhook}"
cameras = ["door", "till"]
types = ["left_behind"]

[[alerts]]
webhook = "{webhook}"
cameras = ["till"]
types = ["left_behind"]

# The disk is small
[storage]
days = 7  # the law's limit

[mqtt]
host = "127.0.0.1"
port = {port}
username = "shop"
password = "hunter2"
"""
PRIVATE = {"name": "window", "private": True, "polygon": [[0, 0], [1, 0], [1, 0.5], [0, 0.5]]}


@pytest.fixture(scope="module")
def camera():
    with MjpegServer(fps=5, credentials=("admin", "hunter2")) as server:
        server.source = server.url.replace("://", "://admin:hunter2@")
        yield server


def ask(watch, method, path, values=None, status=200, **parameters):
    answer = watch.http.request(method, f"/api/setup{path}", json=values, params=parameters)
    assert (answer.status_code, b"hunter2" in answer.content) == (status, False), answer.text
    return answer


def test_changes_apply_at_once_and_keep_the_files_comments(tmp_path, camera, receiver, free_port):
    watch, file = Watch(tmp_path, format=1), tmp_path / "watch.toml"
    file.write_text(WRITTEN.format(source=camera.source, webhook=receiver.url, port=free_port))
    with watch:
        door, _ = watch.until_online(1)
        before, version = file.read_text(), ask(watch, "GET", "").json()["version"]
        for method, path, values, cause in (
            ("POST", "/cameras", {"name": "door", "source": camera.source}, "two cameras are named"),
            ("POST", "/alerts", {"notify": "nowhere://hunter2"}, "Apprise cannot use"),
            ("POST", "/alerts", {"webhook": receiver.url, "zones": ["gate"]}, "unknown zone"),
            ("PATCH", "/storage", {"days": 0}, "greater than 0"),
            ("PATCH", "/mqtt", {"port": 1}, "password again"),
            ("PATCH", "/web", {"password": "another one"}, "cannot be set from the page"),
        ):
            assert cause in ask(watch, method, path, values, 400).json()["error"]
        assert file.read_text() == before

        ask(watch, "PATCH", "/cameras/1", {"name": "Counter"}, version=version)
        ask(watch, "PATCH", "/storage", {"days": 3}, 409, version=version)
        ask(watch, "PATCH", "/storage", {"days": 3})
        assert [(each["name"], each["key"]) for each in watch.until_online(1)] == [
            ("door", "door"),
            ("Counter", "till"),
        ]
        setup = ask(watch, "DELETE", "/cameras/1").json()
        assert [(rule["cameras"], rule["each"]) for rule in setup["alerts"]] == [(["door"], "event")]
        ask(watch, "POST", "/alerts/test", {}, 204, index=0)
        assert receiver.bodies[-1]["sentence"] == "This is a test from vidtrack"
        ask(watch, "DELETE", "/mqtt")
        ask(watch, "POST", "/alerts", {"webhook": receiver.url, "each": "visit"})
        until(lambda: receiver.bodies[-1]["type"] == "visit")
        assert [each["pid"] for each in watch.cameras()] == [door["pid"]]
        assert watch.get("/api/status")["problems"] == []
    assert [
        line for line in before.splitlines() if "#" in line and line.split("#")[1] not in file.read_text()
    ] == []
    assert tomllib.loads(file.read_text())["cameras"] == [{"name": "door", "source": camera.source}]
    assert "hunter2" not in watch.log()


def test_from_nothing_to_a_camera_that_is_still_there_after_a_restart(tmp_path, camera):
    with (watch := Watch(tmp_path)):
        assert watch.get("/health")["cameras"] == []
        wrong = {"source": camera.source.replace("hunter2", "hunter22")}
        assert "password" in ask(watch, "POST", "/cameras/test", wrong, 400).json()["error"]
        open_picture = ask(watch, "POST", "/cameras/test", {"source": camera.source})
        assert open_picture.headers["content-type"] == "image/jpeg"
        ask(watch, "POST", "/cameras", {"name": "Old", "source": camera.source})
        watch.until_online(1)
        watch.http.put("/api/scene", json={"version": "", "zones": [PRIVATE]}).raise_for_status()
        until(lambda: is_blank_above(ask(watch, "POST", "/cameras/test", {"source": camera.source}).content))
        assert not is_blank_above(open_picture.content)
        ask(watch, "DELETE", "/cameras/0")
        ask(watch, "POST", "/cameras", {"name": "New", "source": f"{camera.source}?new"})
    assert stat.S_IMODE((watch.data / "setup.toml").stat().st_mode) == 0o600
    with watch:
        assert [(each["name"], each["withheld"]) for each in watch.until_online(1)] == [("New", None)]


def is_blank_above(jpeg):
    return cv2.imdecode(np.frombuffer(jpeg, np.uint8), 0)[:80].max() < 50


@pytest.mark.parametrize(
    ("table", "values"),
    [
        *(
            ("cameras", {"source": source})
            for source in ("clip.mp4", "/dev/null", "file:///clip.mp4", "concat:a|b", "12345")
        ),
        *(
            ("cameras", {"record": source})
            for source in ("tcp://127.0.0.1:1", "rtsp://a:${HOME}@127.0.0.1/", "7")
        ),
        ("cameras", {"scene": "scene.toml"}),
        ("alerts", {"notify": "slack://a/b/c?template=notes.txt"}),
        ("alerts", {"notify": "slack://a/b/c?x=1&%74emplate=notes.txt"}),
        ("alerts", {"kinds": [None]}),
        ("mqtt", {"ca_file": "ca.pem"}),
    ],
)
def test_the_page_cannot_name_files_or_other_protocols(tmp_path, monkeypatch, table, values):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "7").touch()  # which would be opened in place of that webcam
    with pytest.raises(InputError):
        admitted(table, values)
    assert admitted("cameras", {"source": " 0 "}) == {"source": "0"}


@pytest.mark.parametrize(
    "text",
    [
        'cameras = [{ name = "a" }, { name = "b" }]\n',
        '[[cameras]]\r\nname = "a"\r\n[web]\r\nport = 1\r\n[[cameras]]\r\nname = "b"',
    ],
)
def test_any_way_of_writing_a_list_can_be_changed(text):
    name, document = '"]] \\ # é', Document(text)
    document.add_item("cameras", {"name": "c", "record": None})
    update(document.items("cameras")[1], {"name": name})
    document.remove_item("cameras", 0)
    assert tomllib.loads(document.text())["cameras"] == [{"name": name}, {"name": "c"}]


def test_a_detector_is_tried_added_and_removed(tmp_path, camera):
    with Watch(tmp_path, format=1) as watch:
        write_graph(tmp_path / "cars.onnx", "yolox")
        door = {"name": "door", "source": camera.source}
        for detector, cause in (
            ("absent.onnx", "no such detector"),
            ("../cars.onnx", "beside the configuration"),
            (str(tmp_path / "cars.onnx"), "beside the configuration"),
        ):
            for path in "/cameras", "/cameras/test":
                assert cause in ask(watch, "POST", path, door | {"detector": detector}, 400).text
        door["detector"] = "cars.onnx"
        assert ask(watch, "POST", "/cameras/test", door).headers["content-type"] == "image/jpeg"
        assert ask(watch, "POST", "/cameras", door).json()["cameras"][0]["detector"] == "cars.onnx"
        watch.until_online(5)
        assert 'detector = "cars.onnx"' in (tmp_path / "watch.toml").read_text()
        ask(watch, "PATCH", "/cameras/0", {"detector": None})
        assert "detector =" not in (tmp_path / "watch.toml").read_text()
