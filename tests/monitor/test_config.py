import re

import pytest

from benchmarks.measure import PROJECT
from vidtrack.cli.main import main
from vidtrack.monitor.config import key_of, load_config, name_sources

CAMERA = "[[cameras]]\nname = 'door'\nsource = 'walker.mp4'\n"
YARD = CAMERA.replace("door", "yard") + "scene = 'yard.toml'\n"
ALERT = "[[alerts]]\nwebhook = 'http://127.0.0.1/hunter2'\n"
BROKER = "[mqtt]\nhost = '127.0.0.1'\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CAMERA * 2, "two cameras are named 'door'"),
        (CAMERA.replace("walker", "absent"), "absent.mp4"),
        (CAMERA.replace("walker.mp4", "watch.toml"), "watch.toml"),
        (CAMERA.replace("walker.mp4", "admin:hunter2@camera/stream"), "camera/stream"),
        (CAMERA + "scene = 'absent.toml'", "absent.toml"),
        (CAMERA + "routines = 'walker.mp4'", "walker.mp4"),
        (CAMERA + "[web]\npasword = 'hunter2hunter2'", "did you mean 'password'"),
        (CAMERA + "[web]\npassword = 'hunter2'", "at least 8 characters"),
        (CAMERA + "[[alerts]]\nmqtt = true", "add an [mqtt] table"),
        (CAMERA + "[[alerts]]\ntypes = ['cross']", "say where it goes"),
        (CAMERA + "[[alerts]]\nwebhook = 'file://hunter2'", "http://"),
        (CAMERA + "[[alerts]]\nwebhook = 'http://user:hunter2'", "http://"),
        (CAMERA + ALERT + "types = ['loitering']", "did you mean 'loiter'"),
        (CAMERA + ALERT + "cameras = ['Door']", "did you mean 'door'"),
        (CAMERA + ALERT + "zones = ['till']", "alert 1 names the unknown zone or line 'till'"),
        (CAMERA + YARD + ALERT + "zones = ['gates']", "did you mean 'gate'"),
        (CAMERA + YARD + ALERT + "zones = ['gate']\ncameras = ['door']", "unknown zone or line 'gate'"),
        (CAMERA + ALERT + "kinds = ['persons']", "did you mean 'person'"),
        (CAMERA + ALERT + "hours = ['at night']", "Mon-Fri 18:00-08:00"),
        (CAMERA + "[[alerts]]\nnotify = 'nowhere://hunter2'", "alert 1: Apprise cannot use"),
        (CAMERA + "record = 'rtsp://user:hunter2@camera/main'", "record is for network cameras"),
        (CAMERA + "[web]\nurl = 'http://user:hunter2@shop'", "no login"),
        (CAMERA + "key = '../door'", "lower-case letters"),
        (CAMERA + "key = 'a'\n" + YARD + "key = 'a'", "two cameras have the key 'a'"),
        (CAMERA + BROKER + "ca_file = 'absent.pem'", "absent.pem as ca_file in [mqtt]: No such file"),
        (CAMERA + BROKER + "ca_file = 'watch.toml'", "no PEM certificate"),
        (CAMERA + "[clips]\ntypes = ['crossing']", "did you mean 'cross'"),
        ("data = 'walker.mp4'\n" + CAMERA + "[web]\nport = 0", "cannot keep data"),
    ],
)
def test_a_bad_file_gets_one_line_without_secrets(tmp_path, walker, capsys, text, cause):
    (tmp_path / "walker.mp4").write_bytes(walker.read_bytes())
    (tmp_path / "yard.toml").write_text("lines = [{name = 'gate', from = [0, 0], to = [1, 1]}]")
    (tmp_path / "watch.toml").write_text(text)
    with pytest.raises(SystemExit) as exit:
        main(["watch", "--config", str(tmp_path / "watch.toml"), "--port", "0"])
    [line] = capsys.readouterr().err.splitlines()
    assert exit.value.code == 2
    assert cause in line
    assert "hunter2" not in line


def test_cameras_are_named_after_their_sources():
    sources = ["0", "rtsp://admin:p@ss/word@camera.example/main", "a/lobby.mp4", "b/lobby.mp4"]
    names = [camera["name"] for camera in name_sources(sources)]
    assert names == ["webcam 0", "camera.example", "lobby", "lobby 2"]


def test_keys_are_plain_and_distinct():
    keys = [key_of(name) for name in ("door", "Door", "door/", "../#", "\u9580", "x" * 80, "x" * 81)]
    assert len(set(keys)) == len(keys)
    assert all(re.fullmatch("[a-z0-9_-]{1,40}", key) for key in keys)


def test_the_manuals_examples_load(tmp_path):
    pages = "".join((PROJECT / "docs/reference" / page).read_text() for page in ("watch.md", "alerts.md"))
    (tmp_path / "watch.toml").write_text("\n".join(re.findall("```toml\n(.*?)```", pages, re.DOTALL)))
    config = load_config(tmp_path / "watch.toml")
    assert config.alerts
    assert config.cameras[0].scene.parent == tmp_path
