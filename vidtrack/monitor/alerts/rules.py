"""Which events and visits become alerts, and where they go."""

import json
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from vidtrack.errors import InputError
from vidtrack.monitor.alerts.matching import Match, OncePerVisit, match_of
from vidtrack.monitor.alerts.notifier import Notifier
from vidtrack.monitor.alerts.outbox import GIVE_UP_AFTER, Alert, Destination, Outbox
from vidtrack.monitor.alerts.webhook import Webhook
from vidtrack.monitor.alerts.wording import sentence
from vidtrack.monitor.config import CAMERA_EVENTS, AlertRule
from vidtrack.monitor.messages import Visit, VisitObject
from vidtrack.monitor.storage.database import Database
from vidtrack.monitor.storage.events import Json, iso, zone_of
from vidtrack.monitor.storage.spool import Statement
from vidtrack.monitor.storage.visits import VisitStore, described, summed_up


@dataclass
class Route:
    rule: AlertRule
    destinations: list[Destination]
    cameras: dict[str, OncePerVisit] = field(default_factory=dict)


@dataclass
class _OpenVisit:
    id: int
    objects: dict[int, VisitObject]
    picture: bytes | None  # the latest


def routes_for(rules: Sequence[AlertRule], broker: Destination | None) -> list[Route]:
    """Refuses an address that cannot be used. Nothing is sent or started."""
    routes = []
    for number, rule in enumerate(rules, 1):
        try:
            routes.append(Route(rule, list(destinations_of(rule, broker))))
        except InputError as error:
            raise InputError(f"{rule.title(number)}: {error}") from None
    return routes


def destinations_of(rule: AlertRule, broker: Destination | None) -> Iterator[Destination]:
    if rule.notify:
        yield Notifier(rule.notify.get_secret_value())
    if rule.webhook:
        yield Webhook(rule.webhook.get_secret_value())
    if rule.mqtt and broker:
        yield broker


class Alerts:
    """Used by one thread at a time. An alert is stored with its cause, so that a crash cannot part them."""

    def __init__(self, database: Database, visits: VisitStore) -> None:
        self._database, self._visits = database, visits
        database.write(("DELETE FROM outbox WHERE clock < ?", (time.time() - GIVE_UP_AFTER,)))
        self._last_sent: dict[str, float] = dict(database.rows("SELECT subject, clock FROM cooldowns"))
        self._routes: list[Route] = []
        self._open: dict[str, _OpenVisit] = {}  # by camera
        self._page = ""
        self.outboxes: dict[str, Outbox] = {}

    def use(self, routes: list[Route], page: str) -> None:
        """`page` is the address for links. Unchanged rules and destinations carry on as they were."""
        memories = {route.rule: route.cameras for route in self._routes}
        for route in routes:
            route.cameras = memories.pop(route.rule, {})
        wanted = {destination.key: destination for route in routes for destination in route.destinations}
        for key in self.outboxes.keys() - wanted.keys():
            self.outboxes[key].discard()
        outboxes = {}
        for key, destination in wanted.items():
            outboxes[key] = self.outboxes.get(key) or Outbox(
                destination, self._database, self._visits.picture
            )
            outboxes[key].destination = destination
        self._routes, self._page, self.outboxes = routes, page, outboxes

    def take_event(self, event: Json, clock: float, armed: bool, storing: list[Statement]) -> None:
        camera, type, zone = event["camera"], event["type"], zone_of(event)
        visit = None if type in CAMERA_EVENTS else self._open.get(camera)
        objects = [visit.objects[id] for id in event.get("ids", ()) if id in visit.objects] if visit else []
        due: dict[str, Statement] = {}
        for route in self._routes:
            if route.rule.in_force(camera, clock, armed) and _is_about(route.rule, type, zone, objects):
                due |= self._cooled(route, clock, route.rule.event_cooldown, camera, type, zone)
        words = sentence(camera, clock, [it.kind for it in objects], type, zone)
        alert = self._alert(event, clock, words, visit)
        self._store_and_send([*storing, *due.values()], [(key, alert) for key in due])

    def take_visit(self, camera: str, id: int, visit: Visit, armed: bool, storing: list[Statement]) -> None:
        earlier = self._open.pop(camera, None)
        picture = visit.picture or (earlier.picture if earlier and earlier.id == id else None)
        current = _OpenVisit(id, {it.track: it for it in visit.objects}, picture)
        if visit.open:
            self._open[camera] = current
        due: dict[str, Statement] = {}
        alerts: dict[str, Alert] = {}
        for route in self._routes:
            if route.rule.once_per_visit:
                memory = route.cameras.setdefault(camera, OncePerVisit(route.rule))
                if matches := memory.news(visit, route.rule.in_force(camera, visit.end, armed)):
                    cooled = self._cooled(
                        route, visit.end, route.rule.cooldown or 0, camera, "visit", route.rule.name
                    )
                    alerts = (
                        dict.fromkeys(cooled, self._visit_alert(camera, visit.end, matches, current)) | alerts
                    )
                    due |= cooled
        self._store_and_send([*storing, *due.values()], list(alerts.items()))

    def forget_visit(self, camera: str) -> None:
        """Its process has ended, and the next will number tracks afresh."""
        self._open.pop(camera, None)

    def trial(self, camera: str) -> str:
        """The body of an alert that only shows that a destination works."""
        body = {"id": 0, "type": "test", "camera": camera, "clock": iso(time.time()), "ids": []}
        return self._alert(body, time.time(), "This is a test from vidtrack", None).body

    def close(self) -> None:
        for outbox in self.outboxes.values():
            outbox.close()

    def _cooled(
        self, route: Route, clock: float, cooldown: float, *about: str | None
    ) -> dict[str, Statement]:
        """The destinations that may be alerted again, each with the statement that notes that it was."""
        due: dict[str, Statement] = {}
        for destination in route.destinations:
            subject = json.dumps([destination.key, *about])
            if not 0 <= clock - self._last_sent.get(subject, 0) < cooldown:
                self._last_sent[subject] = clock
                due[destination.key] = "INSERT OR REPLACE INTO cooldowns VALUES (?, ?)", (subject, clock)
        return due

    def _visit_alert(self, camera: str, clock: float, matches: list[Match], visit: _OpenVisit) -> Alert:
        objects = [match.object for match in matches]
        body = {
            "id": self._database.next_id("events"),
            "type": "visit",
            "camera": camera,
            "clock": iso(clock),
        }
        body |= {"ids": [it.track for it in objects]} | summed_up([described(it) for it in objects])
        return self._alert(
            body, clock, sentence(camera, clock, [it.kind for it in objects], *matches[0][1:]), visit
        )

    def _alert(self, body: Json, clock: float, words: str, visit: _OpenVisit | None) -> Alert:
        body = body | {
            "sentence": words,
            "visit": visit and visit.id,
            "link": f"{self._page}#visits?visit={visit.id}" if visit else f"{self._page}#live",
            "picture": f"{self._page}visits/{visit.id}.jpg" if visit and visit.picture else None,
        }
        return Alert(body["id"], clock, json.dumps(body), visit.picture if visit else None)

    def _store_and_send(self, storing: list[Statement], alerts: list[tuple[str, Alert]]) -> None:
        self._database.write(*storing, *(self.outboxes[key].record(alert) for key, alert in alerts))
        for key, alert in alerts:
            self.outboxes[key].send(alert)


def _is_about(rule: AlertRule, type: str, zone: str, objects: list[VisitObject]) -> bool:
    """Whether a single event is to be alerted."""
    if type in CAMERA_EVENTS and rule.once_per_visit:  # no visit holds it
        return type in (rule.types or ())
    if rule.once_per_visit or not rule.chooses(type, zone):
        return False
    if rule.kinds is None and rule.activities is None:
        return True
    return any(match_of(rule, it._replace(events=((type, zone),))) for it in objects)
