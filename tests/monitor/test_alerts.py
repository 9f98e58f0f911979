import getpass
import json
import socket
import subprocess
import threading
import time
from contextlib import ExitStack, closing, contextmanager
from email.utils import formatdate

import pytest
from paho.mqtt import publish
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from benchmarks.watching import Watch, until
from tests.monitor.scripts import alerting, delivered, happen
from tests.needs import program
from vidtrack.monitor.alerts.mqtt import Broker
from vidtrack.monitor.alerts.webhook import Webhook, seconds_to_wait
from vidtrack.monitor.config import MqttConfig, key_of


def test_rules_choose_by_type_zone_and_camera_and_cool_down_across_a_restart(database, receiver):
    rule = {"types": ["enter", "cross"], "zones": ["till", "door"], "cameras": ["a"], "cooldown": 60}
    now = time.time()
    with alerting(database, receiver, **rule) as alerts:
        happen(alerts, 1, now, type="leave")
        happen(alerts, 2, now, zone="aisle")
        happen(alerts, 3, now, camera="b")
        happen(alerts, 4, now)
        happen(alerts, 5, now + 1)
        happen(alerts, 6, now + 1, type="cross", zone=None, line="door")
        assert delivered(alerts, receiver) == [4, 6]
    with alerting(database, receiver, **rule) as alerts:
        happen(alerts, 7, now + 59)
        happen(alerts, 8, now + 61)
        assert delivered(alerts, receiver) == [4, 6, 8]
    assert receiver.requests[0][1:] == ("/hook?key=hunter2", "Basic dXNlcjpodW50ZXIy")


def test_a_failure_is_retried_in_order_but_a_refusal_or_redirect_is_not(database, receiver, caplog):
    receiver.statuses = [503, 200, 404, 302]
    with alerting(database, receiver, cooldown=0) as alerts:
        for id in (1, 2, 3, 4):
            happen(alerts, id)
        assert delivered(alerts, receiver) == [1, 1, 2, 3, 4]
    assert "answered 404" in caplog.text
    assert "hunter2" not in caplog.text


def test_unsent_alerts_survive_a_restart(database, receiver, tmp_path):
    receiver.statuses = [500] * 1000
    with alerting(database, receiver) as alerts:
        happen(alerts, 1)
        until(lambda: receiver.requests)
    assert not any(b"hunter2" in path.read_bytes() for path in tmp_path.iterdir())
    receiver.statuses, receiver.requests = [], []
    with alerting(database, receiver) as alerts:
        assert delivered(alerts, receiver) == [1]


def test_retry_after_is_honoured(database, receiver):
    receiver.statuses, receiver.retry_after = [429], "2"
    with alerting(database, receiver) as alerts:
        happen(alerts, 1)
        assert delivered(alerts, receiver) == [1, 1]
    assert receiver.times[1] - receiver.times[0] >= 2


def test_retry_after_may_be_a_date_or_nonsense():
    assert 500 < seconds_to_wait(formatdate(time.time() + 600, usegmt=True)) <= 600
    assert {seconds_to_wait(text) for text in ("", "soon", "-5", "nan", formatdate(0, usegmt=True))} == {0}


def test_the_proxy_variables_are_honoured(receiver, free_port, monkeypatch):
    """The receiver plays the proxy, and nothing listens at the webhook's own address."""
    proxy, hook = f"http://me:hunter2@127.0.0.1:{receiver.server_port}", f"127.0.0.1:{free_port}"
    for variable in ("http_proxy", "HTTP_PROXY", "ALL_PROXY"):
        with monkeypatch.context() as patch:
            patch.setenv(variable, proxy)
            Webhook(f"http://{hook}/hook").deliver('{"id": 1}')
        assert receiver.requests.pop() == (1, f"http://{hook}/hook", None)

    monkeypatch.setenv("https_proxy", proxy)
    with pytest.raises(OSError, match="502"):
        Webhook(f"https://{hook}/secret").deliver("{}")
    assert receiver.requests.pop() == ("CONNECT", hook, "Basic bWU6aHVudGVyMg==")

    for unusable in (proxy.replace("http", "socks5"), proxy.replace("//", "/"), f"{proxy}x"):
        monkeypatch.setenv("http_proxy", unusable)
        with pytest.raises(OSError, match=r"proxy|no HTTP answer") as refusal:
            Webhook(receiver.url).deliver('{"id": 2}')
        assert "hunter2" not in str(refusal.value)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    Webhook(receiver.url).deliver('{"id": 3}')
    assert [request[:2] for request in receiver.requests] == [(3, "/hook?key=hunter2")]


def test_a_rule_that_cannot_alert_is_shown(tmp_path, walker, receiver):
    (tmp_path / "scene.toml").write_text("lines = [{name = 'door', from = [0.5, 1], to = [0.5, 0]}]")
    rules = [{"webhook": receiver.url, "types": [type], "zones": ["door"]} for type in ("cross", "enter")]
    with Watch(
        tmp_path, cameras=[{"name": "a", "source": walker, "scene": "scene.toml"}], alerts=rules
    ) as watch:
        assert [line[:25] for line in watch.get("/health")["warnings"]] == ["alert 2 can never be sent"]
        (tmp_path / "scene.toml").write_text("")
        assert "unknown zone or line 'door'" in until(lambda: watch.get("/api/status")["problems"])[0]


@contextmanager
def mosquitto(folder, port, more=""):
    """The broker, and what a subscriber to everything has heard from it."""
    (folder / "mosquitto.conf").write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\n{more}")
    broker = subprocess.Popen(
        [program("mosquitto"), "-c", folder / "mosquitto.conf"], stderr=subprocess.DEVNULL
    )
    client, heard, subscribed = Client(CallbackAPIVersion.VERSION2), {}, threading.Event()
    client.on_message = lambda _, __, sent: heard.setdefault(sent.topic, []).append(
        sent.payload.decode("latin-1")
    )
    client.on_subscribe = lambda *_: subscribed.set()
    try:
        until(lambda: listening(port))
        client.connect("127.0.0.1", port)
        client.subscribe("#")
        client.loop_start()
        until(subscribed.is_set)
        yield heard
    finally:
        client.disconnect()
        broker.terminate()
        broker.wait()


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def test_mqtt_from_an_absent_broker_through_a_kill_to_the_will(tmp_path, walker, free_port):
    name = "Door #1/{{ x }}"
    (tmp_path / "scene.toml").write_text(
        "zones = [{name = 'till', polygon = [[0.3, 0], [0.7, 0], [0.7, 1], [0.3, 1]]}]"
    )
    watch = Watch(
        tmp_path,
        cameras=[{"name": name, "source": walker, "loop": True, "scene": "scene.toml"}],
        mqtt={"host": "127.0.0.1", "port": free_port},
        alerts=[{"mqtt": True, "types": ["enter"], "cooldown": 0}],
    )
    with watch:
        missed = until(lambda: watch.every("events", type="enter"))
        assert any("MQTT broker" in problem for problem in watch.get("/api/status")["problems"])
        watch.kill_all()

    topic = f"vidtrack/{key_of(name)}"
    with mosquitto(tmp_path, free_port) as heard, watch:
        alert = json.loads(until(lambda: heard.get(f"{topic}/alert"))[0])
        assert (alert["id"], alert["camera"], alert["event_type"]) == (missed[0]["id"], name, "enter")
        until(lambda: any(json.loads(state)["online"] for state in heard.get(f"{topic}/state", ())))
        sensor = json.loads(heard[f"homeassistant/sensor/vidtrack_{key_of(name)}/zone_till/config"][0])
        assert (sensor["device"]["name"], sensor["state_topic"]) == (name, f"{topic}/state")
        assert "till" in json.loads(heard[sensor["state_topic"]][-1])["zones"]
        assert heard[sensor["availability_topic"]] == ["online"]
        watch.kill_all()
        until(lambda: heard["vidtrack/status"] == ["online", "offline"])


def test_home_assistant_gets_a_snapshot_and_counts_by_kind_and_arms_the_camera(tmp_path, walker, free_port):
    camera, mqtt = {"name": "door", "source": walker, "loop": True}, {"host": "127.0.0.1", "port": free_port}

    def entity(component, name):
        return json.loads(
            until(lambda: heard.get(f"homeassistant/{component}/vidtrack_door/{name}/config"))[0]
        )

    def state():
        return json.loads(heard["vidtrack/door/state"][-1])

    with mosquitto(tmp_path, free_port) as heard:
        with Watch(tmp_path, cameras=[camera], mqtt=mqtt) as watch:
            assert until(lambda: heard.get(entity("image", "snapshot")["image_topic"]))[0].startswith(
                "\xff\xd8"
            )
            assert entity("sensor", "kind_person")["value_template"] == "{{ value_json.kinds.person }}"
            assert (list(state()["kinds"]), state()["armed"]) == (["person", "vehicle", "other"], True)
            publish.single(
                entity("switch", "armed")["command_topic"], "OFF", hostname="127.0.0.1", port=free_port
            )
            until(lambda: not state()["armed"])
        with watch:
            assert watch.cameras()[0]["armed"] is False
            watch.http.put("/api/armed", json={"armed": True}).raise_for_status()
            until(lambda: state()["armed"])
            watch.http.delete("/api/setup/cameras/0").raise_for_status()
            until(lambda: heard["homeassistant/switch/vidtrack_door/armed/config"][-1] == "")


def certify(folder, name, *options):
    """Writes NAME.pem and NAME.key, as guides to mosquitto have users do."""
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", f"{name}.key"]
    command = [program("openssl"), "req", "-x509", *key, "-subj", f"/CN={name}", "-out", f"{name}.pem"]
    subprocess.run([*command, *options], cwd=folder, check=True, capture_output=True)


@pytest.fixture
def tls_broker(tmp_path, free_port):
    """Its TLS ports, with a certificate for this address and for another, and what it has heard."""
    certify(tmp_path, "ca")
    certify(tmp_path, "other-ca")
    ports, listeners = {}, f"user {getpass.getuser()}\n"  # or, run as root, it could not read its keys
    with ExitStack() as held:
        held.enter_context(socket.create_server(("127.0.0.1", free_port)))
        for name, subject in (("right", "IP:127.0.0.1"), ("misnamed", "DNS:broker.invalid")):
            certify(
                tmp_path, name, "-CA", "ca.pem", "-CAkey", "ca.key", "-addext", f"subjectAltName={subject}"
            )
            ports[name] = held.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
            listeners += f"listener {ports[name]} 127.0.0.1\n"
            listeners += f"certfile {tmp_path / name}.pem\nkeyfile {tmp_path / name}.key\n"
    with mosquitto(tmp_path, free_port, listeners) as heard:
        yield ports | {"plain": free_port}, heard


def test_mqtt_over_tls_with_a_ca_file_keeps_its_topics_through_a_rename(tmp_path, walker, tls_broker):
    ports, heard = tls_broker
    mqtt = {"host": "127.0.0.1", "port": ports["right"], "ca_file": "ca.pem"}

    def last_camera():
        return json.loads(heard.get("vidtrack/door/alert", ["{}"])[-1]).get("camera")

    for name in ("door", "Porch"):
        camera = {"name": name, "source": walker, "loop": True}
        with Watch(tmp_path, cameras=[camera], mqtt=mqtt, alerts=[{"mqtt": True}]) as watch:
            until(lambda: last_camera() == name)  # noqa: B023 (called at once)
            assert watch.get("/health")["healthy"]


def test_each_tls_mistake_is_named(tmp_path, tls_broker):
    ports, heard = tls_broker
    for port, options, cause in (
        ("right", {"tls": True}, "ca_file"),
        ("right", {"ca_file": tmp_path / "other-ca.pem"}, "certificate was not accepted"),
        ("misnamed", {"ca_file": tmp_path / "ca.pem"}, "mismatch"),
        ("right", {}, "set tls = true"),
        ("plain", {"tls": True}, "port is for TLS"),
    ):
        with closing(
            Broker(MqttConfig(host="127.0.0.1", port=ports[port], **options), {}.get, print)
        ) as broker:
            broker.start()
            assert cause in until(lambda: broker.trouble.message)
    assert heard == {}
