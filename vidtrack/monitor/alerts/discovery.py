"""The entities that Home Assistant finds by MQTT discovery."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from vidtrack.monitor.config import EVENT_TYPES, MqttConfig, key_of

# The state's keys, and the names by which Home Assistant announces a binary sensor of them.
_BINARY_SENSORS = {"objects": ("Motion", "motion"), "online": ("Online", "connectivity")}


def announcements(config: MqttConfig, camera: str, key: str, zones: Iterable[str]) -> dict[str, str]:
    """The retained messages that describe one camera, by topic."""
    device = f"{key_of(config.topic)}_{key}"
    shared = {
        "availability_topic": f"{config.topic}/status",
        "state_topic": f"{config.topic}/{key}/state",
        "device": {"identifiers": [device], "name": camera, "manufacturer": "vidtrack"},
    }
    return {
        f"{config.discovery}/{component}/{device}/{name}/config": json.dumps(
            shared | {"unique_id": f"{device}_{name}"} | entity
        )
        for component, name, entity in _entities(f"{config.topic}/{key}", zones)
    }


def _entities(topic: str, zones: Iterable[str]) -> Iterator[tuple[str, str, dict[str, Any]]]:
    for key, (name, kind) in _BINARY_SENSORS.items():
        template = f"{{{{ 'ON' if value_json.{key} else 'OFF' }}}}"
        yield "binary_sensor", kind, {"name": name, "device_class": kind, "value_template": template}
    yield "sensor", "objects", _count("Objects", "objects")
    for zone in zones:  # by key, because a name must not become part of a template
        yield "sensor", f"zone_{key_of(zone)}", _count(zone, f"zones['{key_of(zone)}']")
    yield "event", "alert", {"name": "Alert", "state_topic": f"{topic}/alert", "event_types": EVENT_TYPES}


def _count(name: str, place: str) -> dict[str, Any]:
    return {"name": name, "state_class": "measurement", "value_template": f"{{{{ value_json.{place} }}}}"}
