"""The configuration file of `vidtrack watch`."""

import hashlib
import re
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, SecretStr, field_validator, model_validator

from vidtrack.kinds import KINDS
from vidtrack.monitor.hours import parse_hours
from vidtrack.scene.parts import Name
from vidtrack.settings.section import Section
from vidtrack.text.messages import quoted, suggestion
from vidtrack.text.toml import read_toml
from vidtrack.video.address import is_url, public_name

ACTIVITIES = ("standing", "walking", "running", "stopped", "moving")
CAMERA_EVENTS = ("camera_offline", "camera_online")
EVENT_TYPES = (
    *("new", "exit", "occlusion", "split", *CAMERA_EVENTS),
    *("enter", "leave", "loiter", "cross", "left_behind", "wrong_way", "run", "fall"),
    *("identity", "relation", "relation_end", "step", "routine", "unusual"),
)


def _one_of(names: tuple[str, ...], what: str) -> AfterValidator:
    def known(name: str) -> str:
        if name not in names:
            raise ValueError(f"no {what} is called {quoted(name)}; {suggestion(name, names)}")
        return name

    return AfterValidator(known)


def _readable_hours(text: str) -> str:
    parse_hours(text)
    return text


def _plain_key(key: str) -> str:
    if not re.fullmatch("[a-z0-9_-]{1,40}", key):
        raise ValueError("a key is 1 to 40 lower-case letters, digits, underscores and hyphens")
    return key


def _long_enough(secret: SecretStr) -> SecretStr:
    if len(secret) < 8:
        raise ValueError("needs at least 8 characters")
    return secret


Key = Annotated[str, AfterValidator(_plain_key)]
EventType = Annotated[str, _one_of(EVENT_TYPES, "event")]
Kind = Annotated[str, _one_of(KINDS, "kind")]
Activity = Annotated[str, _one_of(ACTIVITIES, "activity")]
Span = Annotated[str, AfterValidator(_readable_hours)]
WebSecret = Annotated[SecretStr, AfterValidator(_long_enough)]


def key_of(name: str) -> str:
    """A stand-in for a name that is safe in file names and MQTT topics, and never shared by two names."""
    plain = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")[:32]
    return plain if plain == name else f"{plain}-{hashlib.sha256(name.encode()).hexdigest()[:6]}".lstrip("-")


class CameraConfig(Section):
    name: Name
    key: Key | None = None  # by default the one that the data folder remembers
    source: str = Field(min_length=1, repr=False, coerce_numbers_to_str=True)  # may hold a password
    record: str | None = Field(default=None, repr=False)  # the camera's full stream, to record in its place
    scene: Path | None = None  # by default a file in the data folder
    settings: Path | None = None
    relations: bool | None = None
    identities: bool = False
    routines: Path | None = None
    detector: str | None = None
    loop: bool = False  # start a recording again when it ends

    @property
    def is_recording(self) -> bool:
        return not (self.source.isdigit() or is_url(self.source) or self.source.startswith("/dev/"))

    @model_validator(mode="after")
    def _records_a_stream(self) -> Self:
        if self.record is not None and not (is_url(self.record) and is_url(self.source)):
            raise ValueError("record is for network cameras: both it and source must be streams' addresses")
        return self


class WebConfig(Section):
    host: str = Field(default="127.0.0.1", min_length=1)
    port: int = Field(default=8080, ge=0, le=65535)
    password: WebSecret | None = None
    token: WebSecret | None = None
    names: tuple[str, ...] = ()  # further host names by which browsers reach the page
    url: str | None = None  # the page's address in alerts; by default the one that it listens on

    @field_validator("url")
    @classmethod
    def _holds_no_login(cls, url: str | None) -> str | None:
        if url is not None and not re.fullmatch(r"https?://[\w.:\[\]-]+/?", url):
            raise ValueError("must be an address such as https://shop.example.org, with no login or path")
        return url and f"{url.rstrip('/')}/"


class StorageConfig(Section):
    days: float = Field(default=30.0, gt=0)
    gigabytes: float = Field(default=10.0, gt=0)


class ClipConfig(Section):
    types: tuple[EventType, ...] | None = None  # the events that are recorded; by default all
    before: float = Field(default=3.0, ge=0, le=30)  # seconds
    after: float = Field(default=3.0, ge=0, le=600)
    longest: float = Field(default=120.0, ge=1)  # later events go to the next clip
    sound: bool = True
    # Limits of the live view and of clips. A camera that exceeds one that is given has its clips encoded.
    fps: float | None = Field(default=None, ge=1, le=60)
    pixels: int | None = Field(default=None, ge=160 * 120)

    @property
    def most_fps(self) -> float:
        return self.fps or 15.0

    @property
    def most_pixels(self) -> int:
        return self.pixels or 1280 * 720


class VisitConfig(Section):
    gap: float = Field(default=5.0, ge=0, le=3600)  # seconds without activity that end a visit
    longest: float = Field(default=300.0, ge=1, le=3600)  # later activity goes to the next visit


class MqttConfig(Section):
    host: str = Field(min_length=1)
    port: int = Field(default=1883, ge=1, le=65535)
    username: str | None = None
    password: SecretStr | None = None
    tls: bool = False
    ca_file: Path | None = None  # trusted in place of the system's certificates; turns TLS on
    topic: str = Field(default="vidtrack", pattern=r"^[\w-]+(/[\w-]+)*$")
    discovery: str = Field(default="homeassistant", pattern=r"^[\w/-]*$")  # its prefix; "" for none
    snapshots: bool = True  # publish the best picture of each visit


class AlertRule(Section):
    """Whatever is left out matches everything."""

    name: Name | None = None
    notify: SecretStr | None = None  # an address of Apprise's
    webhook: SecretStr | None = None
    mqtt: bool = False
    each: Literal["visit", "event"] | None = None
    cameras: tuple[Name, ...] | None = None
    kinds: tuple[Kind, ...] | None = None
    activities: tuple[Activity, ...] | None = None
    zones: tuple[Name, ...] | None = None  # names of zones or lines
    types: tuple[EventType, ...] | None = None
    hours: tuple[Span, ...] | None = None
    armed: bool | None = None
    cooldown: float | None = Field(default=None, ge=0)  # seconds

    @property
    def once_per_visit(self) -> bool:
        """A rule that the first release could have read keeps its meaning: an alert for each event."""
        later_keys = self.name, self.notify, self.kinds, self.activities, self.hours, self.armed
        return self.each == "visit" if self.each else any(value is not None for value in later_keys)

    @property
    def event_cooldown(self) -> float:
        return 30.0 if self.cooldown is None else self.cooldown

    def title(self, number: int) -> str:
        return f"alert {quoted(self.name) if self.name else number}"

    def in_force(self, camera: str, clock: float, armed: bool) -> bool:
        on_time = self.hours is None or any(parse_hours(span).include(clock) for span in self.hours)
        return on_time and self.armed in (None, armed) and (self.cameras is None or camera in self.cameras)

    def chooses(self, type: str, zone: str) -> bool:
        return (self.types is None or type in self.types) and (self.zones is None or zone in self.zones)

    @field_validator("webhook")
    @classmethod
    def _is_web_address(cls, webhook: SecretStr) -> SecretStr:
        address = webhook.get_secret_value()
        try:
            parts = urlsplit(address)
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:  # its message quotes the address
            usable = False
        if not usable or not re.fullmatch("[!-~]+", address):
            raise ValueError("must be an http:// or https:// address, with spaces and accents %-encoded")
        return webhook

    @model_validator(mode="after")
    def _goes_somewhere(self) -> Self:
        if not (self.notify or self.webhook or self.mqtt):
            raise ValueError(
                'say where it goes: notify = "ntfy://...", webhook = "https://..." or mqtt = true'
            )
        return self


class WatchConfig(Section):
    format: Literal[1] = 1
    data: Path = Path("vidtrack-data")
    watchdog: float = Field(default=30.0, ge=2)  # seconds without progress before a camera is restarted
    cameras: tuple[CameraConfig, ...] = ()
    web: WebConfig = Field(default_factory=WebConfig)
    storage: StorageConfig = Field(default_factory=StorageConfig)
    clips: ClipConfig = Field(default_factory=ClipConfig)
    visits: VisitConfig = Field(default_factory=VisitConfig)
    mqtt: MqttConfig | None = None
    alerts: tuple[AlertRule, ...] = ()

    @model_validator(mode="after")
    def _references_hold(self) -> Self:
        names = [camera.name for camera in self.cameras]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two cameras are named {quoted(repeated[0])}; rename one")
        keys = [camera.key for camera in self.cameras if camera.key]
        if repeated := [key for key in keys if keys.count(key) > 1]:
            raise ValueError(f"two cameras have the key {quoted(repeated[0])}; change one")
        for rule in self.alerts:
            if rule.mqtt and self.mqtt is None:
                raise ValueError("an alert has mqtt = true; add an [mqtt] table with the broker's host")
        return self


def load_config(path: Path) -> WatchConfig:
    return anchored(read_toml(path, WatchConfig), path.parent)


def anchored(config: WatchConfig, folder: Path) -> WatchConfig:
    """With its relative paths starting from the file's own folder."""
    cameras = tuple(_anchored(camera, folder) for camera in config.cameras)
    data, mqtt = folder / config.data.expanduser(), config.mqtt
    if mqtt and mqtt.ca_file:
        mqtt = mqtt.model_copy(update={"ca_file": folder / mqtt.ca_file.expanduser()})
    return config.model_copy(update={"cameras": cameras, "data": data, "mqtt": mqtt})


def _anchored(camera: CameraConfig, folder: Path) -> CameraConfig:
    paths: dict[str, Path | str] = {
        key: folder / path.expanduser()
        for key in ("scene", "settings", "routines")
        if (path := getattr(camera, key))
    }
    if camera.detector:
        paths["detector"] = anchored_detector(camera.detector, folder)
    if camera.is_recording:
        paths["source"] = str(folder / Path(camera.source).expanduser())
    return camera.model_copy(update=paths)


def anchored_detector(model: str, folder: Path) -> str:
    """What is no ONNX file's name, and is not in the folder, may be a hub id."""
    path = folder / Path(model).expanduser()
    return str(path.absolute()) if path.suffix == ".onnx" or path.exists() else model


def name_sources(sources: list[str]) -> list[dict[str, str]]:
    """Cameras for sources given without names: each is called after its file or host."""
    cameras: dict[str, str] = {}
    for source in sources:
        shown = public_name(source)
        stem = re.split("[/?#]+", shown)[1] if is_url(shown) else Path(shown).stem
        stem = f"webcam {source}" if source.isdigit() else "".join(filter(str.isprintable, stem[:40])).strip()
        names = (stem or "camera", *(f"{stem} {number}" for number in range(2, len(sources) + 1)))
        cameras[next(name for name in names if name not in cameras)] = source
    return [{"name": name, "source": source} for name, source in cameras.items()]
