"""The configuration file under the command line's options, and changing it without losing its comments."""

import hashlib
from collections.abc import Callable, MutableMapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import AoT

from vidtrack.errors import InputError
from vidtrack.monitor.config import WatchConfig, anchored, load_config, name_sources
from vidtrack.monitor.files import replace_file
from vidtrack.text.decode import read_text
from vidtrack.text.validation import validated

Json = dict[str, Any]
_NEW_FILE = """# Written by the Setup page of vidtrack watch. Your own changes and comments are kept.
format = 1
data = "."
"""
_REMOVED = "vidtrack is removing this table"


@dataclass(frozen=True)
class ConfigFile:
    """Without a `named` file, one in the data folder is used, and made by the first change."""

    named: Path | None = None
    data: Path | None = None
    sources: list[str] = field(default_factory=list, repr=False)  # in place of the file's cameras
    each_camera: Json = field(default_factory=dict)
    web: Json = field(default_factory=dict, repr=False)

    @property
    def path(self) -> Path:
        return self.named or (self.data or WatchConfig().data) / "setup.toml"

    def load(self) -> WatchConfig:
        return self._overridden(load_config(self.path) if self.named or self.path.exists() else WatchConfig())

    def version(self) -> str:
        return hashlib.sha256(self._text().encode()).hexdigest()[:16]

    def change(self, edit: Callable[["Document"], None], apply: Callable[[WatchConfig], None]) -> None:
        """The file is replaced only if the result is valid and `apply` takes it."""
        self.load()  # a hand may have spoiled it since the start, and this names the line
        edit(document := Document(self._text()))
        text = document.text()
        config = self._overridden(
            anchored(validated(tomlkit.parse(text).unwrap(), WatchConfig, "not saved"), self.path.parent)
        )
        try:
            replace_file(self.path, text, lambda _: apply(config), secret=True)
        except OSError as error:
            raise InputError(f"cannot save {self.path}: {error.strerror}; nothing was changed") from None

    def _text(self) -> str:
        return read_text(self.path) if self.path.exists() else _NEW_FILE

    def _overridden(self, config: WatchConfig) -> WatchConfig:
        values = config.model_dump(exclude_none=True)
        cameras = name_sources(self.sources) if self.sources else values["cameras"]
        values["cameras"] = [camera | self.each_camera for camera in cameras]
        values["web"] |= self.web
        values["data"] = self.data or (config.data if self.named else self.path.parent)
        return validated(values, WatchConfig, "the options")


class Document:
    """TOML that keeps its layout. In the values given, None deletes a key."""

    def __init__(self, text: str) -> None:
        self._toml = tomlkit.parse(text.removesuffix("\n") + "\n")

    def text(self) -> str:
        lines = tomlkit.dumps(self._toml).splitlines(keepends=True)
        return "".join(line for line in lines if not line.rstrip().endswith(_REMOVED))

    def table(self, name: str) -> MutableMapping[str, Any]:
        return self._toml.setdefault(name, tomlkit.table())

    def remove_table(self, name: str) -> None:
        self._toml.pop(name, None)

    def items(self, name: str) -> list[MutableMapping[str, Any]]:
        return list(self._toml.get(name, ()))

    def add_item(self, name: str, values: Json) -> None:
        items = self._toml.setdefault(name, tomlkit.aot())
        item = tomlkit.table() if isinstance(items, AoT) else tomlkit.inline_table()
        update(item, values)
        items.append(item)

    def remove_item(self, name: str, index: int) -> None:
        """Only its keys and header go: tomlkit counts the comments above the next table as this one's."""
        items = self._toml[name]
        assert isinstance(items, list)
        if isinstance(items, AoT):
            update(items[index], dict.fromkeys(items[index]))
            items[index].comment(_REMOVED)
        else:
            del items[index]


def update(table: MutableMapping[str, Any], values: Json) -> None:
    """Values that are equal stay as they were written."""
    for key, value in values.items():
        if value is None:
            table.pop(key, None)
        elif table.get(key) != value:
            table[key] = value
