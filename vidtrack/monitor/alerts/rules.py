"""Which events become alerts, and where they go."""

import json
import time
from collections.abc import Sequence

from vidtrack.monitor.alerts.outbox import GIVE_UP_AFTER, Alert, Destination, Outbox
from vidtrack.monitor.alerts.webhook import Webhook
from vidtrack.monitor.config import AlertRule
from vidtrack.monitor.storage.database import Database
from vidtrack.monitor.storage.events import Json, zone_of
from vidtrack.monitor.storage.spool import Statement


class Alerts:
    def __init__(self, rules: Sequence[AlertRule], broker: Destination | None, database: Database) -> None:
        self._database = database
        database.write(("DELETE FROM outbox WHERE clock < ?", (time.time() - GIVE_UP_AFTER,)))
        self._last_sent: dict[str, float] = dict(database.rows("SELECT subject, clock FROM cooldowns"))
        self._routes: list[tuple[AlertRule, str]] = []
        self.outboxes: dict[str, Outbox] = {}
        for rule in rules:
            webhook = Webhook(rule.webhook.get_secret_value()) if rule.webhook else None
            for destination in filter(None, (webhook, broker if rule.mqtt else None)):
                self._routes.append((rule, destination.key))
                if destination.key not in self.outboxes:
                    self.outboxes[destination.key] = Outbox(destination, database)

    def store_and_send(self, event: Json, clock: float, storing: list[Statement]) -> None:
        """The event and its alerts are stored in one transaction, so that a crash cannot part them."""
        due: dict[str, Statement] = {}
        for rule, key in self._routes:
            subject = json.dumps([key, event["camera"], event["type"], zone_of(event)])
            cooling = 0 <= clock - self._last_sent.get(subject, 0) < rule.cooldown
            if rule.chooses(event["camera"], event["type"], zone_of(event)) and not cooling:
                self._last_sent[subject] = clock
                due[key] = "INSERT OR REPLACE INTO cooldowns VALUES (?, ?)", (subject, clock)
        alert = Alert(event["id"], clock, json.dumps(event))
        self._database.write(*storing, *due.values(), *(self.outboxes[key].record(alert) for key in due))
        for key in due:
            self.outboxes[key].send(alert)

    def close(self) -> None:
        for outbox in self.outboxes.values():
            outbox.close()
