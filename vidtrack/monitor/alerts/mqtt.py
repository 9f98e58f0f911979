"""Alerts and the state of each camera, by MQTT."""

import json
import ssl
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from vidtrack.errors import InputError
from vidtrack.kinds import KINDS
from vidtrack.monitor.alerts.discovery import announcements
from vidtrack.monitor.config import MqttConfig, key_of
from vidtrack.monitor.messages import Status
from vidtrack.monitor.trouble import Trouble

TIMEOUT = 10.0


class Broker:
    """Connects, and reconnects, in the background. Retained messages are sent again on each connection."""

    key = "mqtt"

    def __init__(
        self, config: MqttConfig, key_for: Callable[[str], str | None], arm: Callable[[str, bool], None]
    ) -> None:
        """`key_for` gives a camera's key from its name, and `arm` takes a key."""
        self._config, self._key_for, self._arm = config, key_for, arm
        self.label = f"the MQTT broker at {config.host}:{config.port}"
        self.trouble = Trouble(self.label)
        self._status_topic = f"{config.topic}/status"
        self._retained: dict[str, dict[str, str]] = {}  # for each camera's key, the messages by topic
        self._lock = threading.Lock()
        self._refused = False
        self._client = client = Client(CallbackAPIVersion.VERSION2)
        if config.username:
            client.username_pw_set(
                config.username, config.password.get_secret_value() if config.password else None
            )
        if config.tls or config.ca_file:
            try:
                client.tls_set(str(config.ca_file) if config.ca_file else None)
            except OSError as error:
                cause = "it holds no PEM certificate" if isinstance(error, ssl.SSLError) else error.strerror
                raise InputError(f"cannot use {config.ca_file} as ca_file in [mqtt]: {cause}") from None
        client.will_set(self._status_topic, "offline", qos=1, retain=True)
        client.on_connect = self._connected
        client.on_connect_fail = lambda *_: self.trouble.report(_why_unconnected(sys.exception()))
        client.on_disconnect = self._disconnected
        client.on_message = self._commanded
        client.reconnect_delay_set(1, 15)
        client.connect_async(config.host, config.port, keepalive=30)

    def start(self) -> None:
        self._client.loop_start()

    def deliver(self, body: str, picture: bytes | None = None) -> None:
        if not self._client.is_connected():
            raise OSError("not connected")
        event = json.loads(body)
        topic = f"{self._config.topic}/{self._key_for(event['camera']) or key_of(event['camera'])}/alert"
        # Home Assistant's event entity reads `event_type`.
        message = self._client.publish(topic, json.dumps(event | {"event_type": event["type"]}), qos=1)
        with suppress(RuntimeError, ValueError):  # paho's ways to say that the connection has gone
            message.wait_for_publish(TIMEOUT)
            if message.is_published():
                return
        raise OSError("no acknowledgement")

    def show(self, camera: str, key: str, status: Status, zones: dict[str, int], armed: bool) -> None:
        """Publish whatever has changed about a camera."""
        state = {
            "online": status.state == "online",
            "armed": armed,
            "objects": status.objects,
            "kinds": {kind: status.kinds.get(kind, 0) for kind in KINDS},
            "zones": {key_of(zone): inside for zone, inside in zones.items()},
        }
        messages = announcements(self._config, camera, key, zones) if self._config.discovery else {}
        self._retain(key, messages | {f"{self._config.topic}/{key}/state": json.dumps(state)})

    def show_picture(self, key: str, picture: bytes) -> None:
        if self._config.snapshots:
            self._client.publish(f"{self._config.topic}/{key}/snapshot", picture, retain=True)

    def withdraw(self, key: str) -> None:
        """For a camera that has been removed."""
        self._retain(key, {})
        self.show_picture(key, b"")

    def _retain(self, key: str, messages: dict[str, str]) -> None:
        with self._lock:
            before, self._retained[key] = self._retained.get(key, {}), messages
            # An empty message withdraws the sensor of a zone that has been deleted.
            for topic, payload in (dict.fromkeys(before, "") | messages).items():
                if payload != before.get(topic):
                    self._client.publish(topic, payload, retain=True)

    def close(self) -> None:
        with suppress(RuntimeError, ValueError):
            self._client.publish(self._status_topic, "offline", qos=1, retain=True).wait_for_publish(2)
        self._client.disconnect()

    def _connected(self, client: Client, _data: Any, _flags: Any, reason: ReasonCode, _extras: Any) -> None:
        self._refused = reason.is_failure
        if self._refused:
            self.trouble.report(f"refused the connection: {str(reason).lower()}")
            return
        self.trouble.clear()
        client.subscribe(f"{self._config.topic}/+/armed/set", qos=1)
        client.publish(self._status_topic, "online", qos=1, retain=True)
        with self._lock:
            for messages in self._retained.values():
                for topic, payload in messages.items():
                    client.publish(topic, payload, retain=True)

    def _commanded(self, _client: Client, _data: Any, message: MQTTMessage) -> None:
        """A retained command is an old one, and would undo later changes at each connection."""
        key = message.topic.split("/")[-3]
        if key in self._retained and message.payload in (b"ON", b"OFF") and not message.retain:
            self._arm(key, message.payload == b"ON")

    def _disconnected(
        self, _client: Client, _data: Any, _flags: Any, reason: ReasonCode, _extras: Any
    ) -> None:
        if reason.is_failure and not self._refused:
            encrypted = self._config.tls or self._config.ca_file
            hint = "" if encrypted else " (if that port is for TLS, set tls = true)"
            self.trouble.report(f"the connection was closed{hint}; will try again")
        self._refused = False


def _why_unconnected(error: BaseException | None) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        remedy = "ca_file in [mqtt] must hold its authority's certificate, and host a name that it certifies"
        return f"its certificate was not accepted ({error.verify_message.rstrip('.')}); {remedy}"
    if isinstance(error, ssl.SSLError | ConnectionResetError):
        return "cannot connect; check that its port is for TLS"
    return "cannot connect; will try again"
