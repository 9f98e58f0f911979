"""The changes that the page can make, each saved and applied at once or not at all."""

import threading
from collections.abc import Callable
from typing import Any

from vidtrack.errors import InputError
from vidtrack.monitor.files import StaleError
from vidtrack.monitor.service import Monitor
from vidtrack.monitor.setup.config_file import ConfigFile, Document, update
from vidtrack.monitor.setup.entries import admitted, shown

Json = dict[str, Any]


class Setup:
    """A `version` that is given must be the file's, or the change is refused."""

    def __init__(self, file: ConfigFile, monitor: Monitor) -> None:
        self.file, self._monitor = file, monitor
        self._lock = threading.RLock()

    def read(self) -> Json:
        with self._lock:
            about = {"file": str(self.file.path), "version": self.file.version()}
            return shown(self.file.load()) | about | {"fixed_cameras": bool(self.file.sources)}

    def add(self, table: str, values: Json, version: str | None) -> None:
        self._change(table, lambda document: document.add_item(table, admitted(table, values)), version)

    def edit(self, table: str, index: int, values: Json, version: str | None) -> None:
        def edit(document: Document) -> None:
            item, changes = _item(document, table, index), admitted(table, values)
            if table == "cameras":
                name = self.file.load().cameras[index].name
                if running := self._monitor.cameras.get(name):  # its zones must follow it, whatever changes
                    changes["key"] = running.key
                _rename_in_alerts(document, name, changes.get("name") or name)
            update(item, changes)

        self._change(table, edit, version)

    def remove(self, table: str, index: int, version: str | None) -> None:
        def remove(document: Document) -> None:
            _item(document, table, index)
            if table == "cameras":
                _rename_in_alerts(document, self.file.load().cameras[index].name, None)
            document.remove_item(table, index)

        with self._lock:
            cameras = self.file.load().cameras if table == "cameras" else ()
            gone = self._monitor.cameras.get(cameras[index].name) if index < len(cameras) else None
            self._change(table, remove, version)
            if gone:
                self._monitor.fleet.forget(gone.key)

    def edit_table(self, table: str, values: Json, version: str | None) -> None:
        def edit(document: Document) -> None:
            stored, changes = document.table(table), admitted(table, values)
            if table == "mqtt" and (old := self.file.load().mqtt):
                moved = (changes.get("host", old.host), changes.get("port", old.port)) != (old.host, old.port)
                if moved and old.password and "password" not in changes:
                    raise InputError("give the password again: a stored one is never sent to another broker")
            update(stored, changes)

        self._change(table, edit, version)

    def remove_broker(self, version: str | None) -> None:
        if any(rule.mqtt for rule in self.file.load().alerts):
            raise InputError("an alert is sent to this broker; change or remove that alert first")
        self._change("mqtt", lambda document: document.remove_table("mqtt"), version)

    def _change(self, table: str, edit: Callable[[Document], None], version: str | None) -> None:
        if table == "cameras" and self.file.sources:
            raise InputError("the cameras were given on the command line; start vidtrack watch without them")
        with self._lock:
            if version not in (None, self.file.version()):
                raise StaleError("the setup was changed elsewhere; reload the page to see it")
            self.file.change(edit, self._monitor.reconfigure)


def _item(document: Document, table: str, index: int) -> Any:
    if index >= len(items := document.items(table)):
        raise StaleError("that entry has been removed; reload the page")
    return items[index]


def _rename_in_alerts(document: Document, old: str, new: str | None) -> None:
    """A rule that is left with no camera goes too."""
    for index, rule in reversed(list(enumerate(document.items("alerts")))):
        if old in rule.get("cameras", ()):
            if names := [kept for name in rule["cameras"] if (kept := new if name == old else name)]:
                update(rule, {"cameras": names})
            else:
                document.remove_item("alerts", index)
