"""Which cameras are armed. All are, until somebody says otherwise."""

from vidtrack.monitor.storage.database import Database


class Arming:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._disarmed = {key for (key,) in database.rows("SELECT camera_key FROM disarmed")}

    def is_armed(self, key: str) -> bool:
        return key not in self._disarmed

    def arm(self, key: str, armed: bool) -> None:
        if armed:
            self._disarmed.discard(key)
            self._database.write(("DELETE FROM disarmed WHERE camera_key = ?", (key,)))
        else:
            self._disarmed.add(key)
            self._database.write(("INSERT OR IGNORE INTO disarmed VALUES (?)", (key,)))
