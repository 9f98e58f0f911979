"""The entities that Home Assistant finds by MQTT discovery."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from vidtrack.monitor.config import EVENT_TYPES, MqttConfig, key_of

# The state's keys, and the names by which Home Assistant announces a binary sensor of them.
_BINARY_SENSORS = {"objects": ("Motion", "motion"), "online": ("Online", "connectivity")}
_KIND_NAMES = {"person": "People", "vehicle": "Vehicles", "other": "Other objects"}


def announcements(config: MqttConfig, camera: str, key: str, zones: Iterable[str]) -> dict[str, str]:
    """The retained messages that describe one camera, by topic."""
    device = f"{key_of(config.topic)}_{key}"
    shared = {
        "availability_topic": f"{config.topic}/status",
        "device": {"identifiers": [device], "name": camera, "manufacturer": "vidtrack"},
    }
    return {
        f"{config.discovery}/{component}/{device}/{name}/config": json.dumps(
            shared | {"unique_id": f"{device}_{name}"} | entity
        )
        for component, name, entity in _entities(f"{config.topic}/{key}", zones, config.snapshots)
    }


def _entities(topic: str, zones: Iterable[str], snapshots: bool) -> Iterator[tuple[str, str, dict[str, Any]]]:
    def switched(name: str, place: str) -> dict[str, Any]:
        template = f"{{{{ 'ON' if value_json.{place} else 'OFF' }}}}"
        return {"name": name, "state_topic": f"{topic}/state", "value_template": template}

    def counted(name: str, place: str) -> dict[str, Any]:
        sensor = {"name": name, "state_topic": f"{topic}/state", "state_class": "measurement"}
        return sensor | {"value_template": f"{{{{ value_json.{place} }}}}"}

    for key, (name, device_class) in _BINARY_SENSORS.items():
        yield "binary_sensor", device_class, switched(name, key) | {"device_class": device_class}
    yield "sensor", "objects", counted("Objects", "objects")
    for kind, name in _KIND_NAMES.items():
        yield "sensor", f"kind_{kind}", counted(name, f"kinds.{kind}")
    yield "binary_sensor", "occupancy", switched("Person", "kinds.person") | {"device_class": "occupancy"}
    for zone in zones:  # by key, because a name must not become part of a template
        yield "sensor", f"zone_{key_of(zone)}", counted(zone, f"zones['{key_of(zone)}']")
    yield "switch", "armed", switched("Armed", "armed") | {"command_topic": f"{topic}/armed/set"}
    alerts = {"state_topic": f"{topic}/alert", "event_types": (*EVENT_TYPES, "visit", "test")}
    yield "event", "alert", {"name": "Alert"} | alerts
    if snapshots:
        yield "image", "snapshot", {"name": "Latest visit", "image_topic": f"{topic}/snapshot"}
