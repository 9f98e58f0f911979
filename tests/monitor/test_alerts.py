import json
import socket
import subprocess
import threading
import time
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from benchmarks.watching import Watch, until
from tests.needs import program
from vidtrack.monitor.alerts.rules import Alerts
from vidtrack.monitor.config import AlertRule, key_of


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        event = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.requests.append((event["id"], self.path, self.headers["Authorization"]))
        self.send_response(self.server.statuses.pop(0) if self.server.statuses else 204)
        self.send_header("Location", "/elsewhere")
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def receiver():
    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.requests, server.statuses = [], []
        server.url = f"http://user:hunter2@127.0.0.1:{server.server_port}/hook?key=hunter2"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


@contextmanager
def alerting(database, receiver, **rule):
    with closing(Alerts([AlertRule(webhook=receiver.url, **rule)], None, database)) as alerts:
        yield alerts
    database.flush()


def happen(alerts, id, clock=None, **details):
    event = {"id": id, "camera": "a", "type": "enter", "zone": "till"} | details
    alerts.store_and_send(event, clock or time.time(), [])


def delivered(alerts, receiver):
    until(lambda: not any(outbox.waiting for outbox in alerts.outboxes.values()))
    return [id for id, *_ in receiver.requests]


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


@contextmanager
def mosquitto(folder, port):
    """The broker, and what a subscriber to everything has heard from it."""
    (folder / "mosquitto.conf").write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\n")
    broker = subprocess.Popen(
        [program("mosquitto"), "-c", folder / "mosquitto.conf"], stderr=subprocess.DEVNULL
    )
    client, heard, subscribed = Client(CallbackAPIVersion.VERSION2), {}, threading.Event()
    client.on_message = lambda _, __, sent: heard.setdefault(sent.topic, []).append(sent.payload.decode())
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
