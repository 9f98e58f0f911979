"""Rules about visits, from scripted tracks to a receiver on loopback."""

import base64
import email
import email.policy
import socket
import time
from datetime import datetime
from urllib.parse import parse_qs, urlsplit

import pytest

from tests.monitor.scripts import Actor, alerting, delivered, happen, visits_of
from tests.servers.inboxes import HttpInbox, MailInbox
from vidtrack.monitor.config import AlertRule
from vidtrack.monitor.hours import parse_hours

WALKER = Actor(1, 0, 10, "person", "walking", events={4: ("enter", "till"), 8: ("loiter", "till")})
RUNNER = Actor(2, 2, 12, "person", "running", events={6: ("cross", "gate")})
CAR = Actor(3, 30, 34, "vehicle", "moving", events={32: ("enter", "till")})
LEAF = Actor(4, 50, 51)


def play(alerts, actors, camera="Front door", armed=True, **config):
    ids = {}
    for visit in visits_of(actors, time.time(), **config):
        alerts.take_visit(camera, ids.setdefault(visit.start, len(ids) + 1), visit, armed, [])


def sentences(alerts, receiver):
    delivered(alerts, receiver)
    return [body["sentence"].rpartition(", ")[0].replace("Front door", "door") for body in receiver.bodies]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({"each": "visit"}, ["Person at door", "Vehicle at door", "Movement at door"]),
        ({"kinds": ["person"]}, ["Person at door"]),
        ({"kinds": ["vehicle"], "zones": ["till"]}, ["Vehicle at till (door)"]),
        ({"each": "visit", "zones": ["gate"]}, ["Person crossing gate (door)"]),
        ({"activities": ["running"]}, ["Person running at door"]),
        ({"activities": ["running"], "zones": ["till"]}, []),
        ({"name": "x", "types": ["loiter"]}, ["Person lingering at till (door)"]),
        ({"each": "visit", "cameras": ["Yard"]}, []),
        ({"each": "visit", "cooldown": 40}, ["Person at door", "Movement at door"]),
        ({}, []),
    ],
)
def test_a_rule_alerts_once_for_each_visit_that_it_is_about(database, receiver, rule, expected):
    with alerting(database, receiver, **rule) as alerts:
        play(alerts, [WALKER, RUNNER, CAR, LEAF])
        assert sentences(alerts, receiver) == expected
    assert len({body["id"] for body in receiver.bodies}) == len(expected)


def test_somebody_who_outstays_a_visit_is_no_news_but_a_newcomer_is(database, receiver):
    with alerting(database, receiver, kinds=["person"]) as alerts:
        play(alerts, [Actor(1, 0, 70, "person"), Actor(2, 50, 55, "person")], longest=20)
        delivered(alerts, receiver)
    assert [(body["visit"], body["ids"]) for body in receiver.bodies] == [(1, [1]), (3, [2])]


@pytest.mark.parametrize(("wanted", "expected"), [(True, [True]), (False, [False]), (None, [True, False])])
def test_a_rule_may_wait_for_the_camera_to_be_armed(database, receiver, wanted, expected):
    with alerting(database, receiver, each="visit", armed=wanted) as alerts:
        for armed in (True, False):
            play(alerts, [WALKER], camera=str(armed), armed=armed)
        delivered(alerts, receiver)
    assert [body["camera"] for body in receiver.bodies] == list(map(str, expected))


@pytest.mark.parametrize(
    ("span", "inside", "outside"),
    [
        ("Mon-Fri 18:00-08:00", ["Mon 18:00", "Sat 07:59"], ["Mon 07:00", "Tue 08:00", "Sat 18:00"]),
        ("Sat, Sunday", ["Sat 00:00", "Sun 23:59"], ["Fri 23:59", "Mon 00:00"]),
        ("sun-mon 22:00 - 6:00", ["Mon 05:00", "Tue 05:00"], ["Sun 05:00", "Tue 22:00"]),
        ("09:00-24:00", ["Wed 23:59"], ["Wed 00:00"]),
    ],
)
def test_hours_of_the_week(span, inside, outside):
    def in_force(moment):
        day = 2 + ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"].index(moment[:3])  # of February 2026
        clock = datetime.fromisoformat(f"2026-02-{day:02} {moment[4:]}").timestamp()
        return AlertRule(mqtt=True, hours=[span]).in_force("door", clock, True)

    assert [moment for moment in inside + outside if in_force(moment)] == inside


@pytest.mark.parametrize("span", ["", "Mon Tue", "25:00-26:00", "18:00", "Mon-Wed-Fri", "Mon,", "8-17"])
def test_unreadable_hours_are_refused(span):
    with pytest.raises(ValueError, match="as in"):
        parse_hours(span)


def test_a_rule_for_each_event_can_choose_kinds_and_one_for_visits_can_miss_a_camera(database, receiver):
    with alerting(database, receiver, each="event", kinds=["person"], cooldown=0) as alerts:
        visit = [each for each in visits_of([WALKER, Actor(3, 0, 9, "vehicle")]) if each.open][-1]
        alerts.take_visit("a", 7, visit, True, [])
        happen(alerts, 1, ids=[3])
        happen(alerts, 2, ids=[1])
        assert (sentences(alerts, receiver), receiver.bodies[0]["visit"]) == (["Person at till (a)"], 7)
    with alerting(database, receiver, each="visit", types=["camera_offline"]) as alerts:
        happen(alerts, 3, type="camera_offline", zone=None)
        assert sentences(alerts, receiver)[1:] == ["a went offline"]


def test_a_webhook_keeps_its_keys_and_names_stay_text_in_chats(database, receiver):
    with alerting(database, receiver) as alerts:
        happen(alerts, 1, camera="<!channel> @everyone [a](b)", occupancy=2)
        delivered(alerts, receiver)
    [body] = receiver.bodies
    assert (body["id"], body["type"], body["zone"], body["occupancy"]) == (1, "enter", "till", 2)
    assert "&lt;!channel&gt; @\u200beveryone" in body["text"]
    assert "@\u200beveryone \\[a\\](b)" in body["content"]


def test_apprise_gets_the_sentence_the_link_and_the_picture_of_that_moment(database, receiver, caplog):
    receiver.statuses = [500, 500]  # with the picture, and then without
    with alerting(database, receiver, notify=receiver.notify, zones=["till"]) as alerts:
        play(alerts, [WALKER])
        delivered(alerts, receiver)
    assert [len(body["attachments"]) for body in receiver.bodies] == [1, 0, 1]
    words, link = receiver.bodies[-1]["message"].splitlines()
    assert (words[:-5], link) == ("Person at till (Front door), ", "http://shop.example/#visits?visit=1")
    assert float(base64.b64decode(receiver.bodies[-1]["attachments"][0]["base64"])) == pytest.approx(
        4, abs=0.6
    )
    assert "cannot alert JSON" in caplog.text
    assert "hunter2" not in caplog.text
    assert b"hunter2" not in database.path.read_bytes()


def test_ntfy_gets_one_message_with_the_picture(database, receiver):
    with (
        HttpInbox() as ntfy,
        alerting(database, receiver, notify=f"ntfy://127.0.0.1:{ntfy.port}/door") as alerts,
    ):
        play(alerts, [WALKER])
        delivered(alerts, receiver)
    [(path, picture)] = ntfy.received
    assert parse_qs(urlsplit(path).query)["message"][0].startswith("Person at Front door, ")
    assert float(picture) == pytest.approx(1, abs=0.6)


def test_mail_has_the_sentence_as_its_subject_and_a_name_stays_text(database, receiver, monkeypatch):
    monkeypatch.setattr(socket, "getfqdn", lambda *_: "localhost")  # no look-up
    with MailInbox() as mail:
        address = f"mailto://127.0.0.1:{mail.port}?from=camera@shop.example&to=owner@shop.example"
        with alerting(database, receiver, notify=address) as alerts:
            play(alerts, [WALKER], camera="<b>Café</b>")
            delivered(alerts, receiver)
    [message] = [email.message_from_bytes(data, policy=email.policy.default) for data in mail.received]
    assert message["Subject"].startswith("Person at <b>Café</b>, ")
    markup = "".join(part.get_content() for part in message.walk() if part.get_content_type() == "text/html")
    assert "<b>" not in markup
    assert "visit.jpg" in [part.get_filename() for part in message.walk()]
