"""What the page may see of the configuration, and what it may put into it."""

import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from pydantic import SecretStr

from vidtrack.errors import InputError
from vidtrack.monitor.config import AlertRule, WatchConfig
from vidtrack.text.messages import quoted
from vidtrack.video.address import public_name

Json = dict[str, Any]

# No key here names a file of its choice, and the page's own access cannot be changed from the page.
_EDITABLE = {
    "cameras": {"name", "source", "record", "detector"},
    "alerts": set(AlertRule.model_fields),
    "storage": {"days", "gigabytes"},
    "clips": {"sound"},
    "mqtt": {"host", "port", "username", "password", "tls"},
    "web": {"url"},
}
_CAMERA_ADDRESS = re.compile(r"(rtsps?|https?|rtmps?)://[^\x00-\x1f]+", re.IGNORECASE)
_WEBCAM = re.compile(r"(/dev/video)?[0-9]{1,3}")
_DETECTOR = re.compile(r"\w[\w .-]*\.onnx|\w[\w.-]*/\w[\w.-]*")
_FILE_OPTION = re.compile(r"[?&;]\s*(template|pgp\w*|\w*file|\w*cert\w*|\w*path)\s*=", re.IGNORECASE)


def shown(config: WatchConfig) -> Json:
    """With no password or token in it."""
    cameras = [
        {
            "name": camera.name,
            "source": public_name(camera.source),
            "record": camera.record and public_name(camera.record),
            "detector": camera.detector and _short_name(camera.detector),
        }
        for camera in config.cameras
    ]
    alerts = [
        rule.model_dump(exclude={"notify", "webhook"})
        | {"each": "visit" if rule.once_per_visit else "event"}
        | {"notify": _scheme_of(rule.notify), "webhook": _scheme_of(rule.webhook)}
        for rule in config.alerts
    ]
    tables = {
        name: table and table.model_dump(include=_EDITABLE[name] - {"password"})
        for name in ("storage", "clips", "mqtt", "web")
        for table in [getattr(config, name)]
    }
    return {"cameras": cameras, "alerts": alerts} | tables


def _short_name(detector: str) -> str:
    return Path(detector).name if Path(detector).is_absolute() else detector


def _scheme_of(address: SecretStr | None) -> str | None:
    if address is None:
        return None
    scheme = re.match(r"\s*(\w+)://", address.get_secret_value())
    return f"{scheme[1] if scheme else ''}://..."


def admitted(table: str, values: Json) -> Json:
    """The values, unless they reach beyond what somebody at the page should be able to."""
    if unknown := sorted(values.keys() - _EDITABLE[table]):
        raise InputError(f"{quoted(unknown[0])} cannot be set from the page; use the configuration file")
    values = {
        key: value.strip() if isinstance(value, str) and key != "password" else value
        for key, value in values.items()
    }
    if any(
        isinstance(value, dict)
        or (isinstance(value, list) and not all(isinstance(each, str) for each in value))
        for value in values.values()
    ):
        raise InputError("a value is text, a number, true or false, or a list of texts")
    for key in ("source", "record"):
        if values.get(key) is not None:
            _check_source(str(values[key]))
    if values.get("detector") is not None and not _DETECTOR.fullmatch(str(values["detector"])):
        raise InputError("give the name of an ONNX file beside the configuration file, or a hub id")
    if _FILE_OPTION.search(unquote(str(values.get("notify")))):
        raise InputError(
            "an address that names a file cannot be set from the page; use the configuration file"
        )
    return values


def _check_source(source: str) -> None:
    """A file or an environment variable could be read out through a camera."""
    is_webcam = _WEBCAM.fullmatch(source) and not (source.isdigit() and os.path.lexists(source))
    if not (is_webcam or _CAMERA_ADDRESS.fullmatch(source)):
        raise InputError(
            "give a webcam's number, such as 0, or a camera's address, such as rtsp://192.168.1.20/stream"
        )
    if "${" in source:
        raise InputError(
            "an address with a ${VARIABLE} cannot be set from the page; use the configuration file"
        )
