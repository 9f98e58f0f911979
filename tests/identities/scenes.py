"""A hall with a way in, a back room and a printer, and people who walk through it."""

import numpy as np

from vidtrack.reasoning.identities.reasoner import IdentityReasoner
from vidtrack.records import Event, Result, State, Track
from vidtrack.scene import Scene, Zone
from vidtrack.settings.identities import IdentitySettings
from vidtrack.shipped import shipped_model

RATE = 5
SHIPPED = shipped_model("identities.mln").read_text()


def room(name, left, right, bottom=0, top=4, **keys):
    return Zone(name=name, polygon=((left, bottom), (right, bottom), (right, top), (left, top)), **keys)


HALL = Scene(
    units="metres",
    zones=(
        room("door", 0, 2, entrance=True, neighbours=("hall",)),
        room("hall", 2, 8, neighbours=("back", "printer")),
        room("back", 8, 12, hidden=True, neighbours=()),
        room("printer", 3, 7, 4, 7, neighbours=()),
    ),
)
DOOR, BACK, PRINTER = 0.3 + 2j, 7.9 + 2j, 5 + 6j


def walk(track, start, *places, colour=None):
    """At 1.25 m/s through places given as x + yj. A colour is the fullest of eight bins."""
    lengths = np.concatenate([[0], np.cumsum(abs(np.diff(places)))])
    path = np.interp(np.arange(0, lengths[-1] + 1e-9, 1.25 / RATE), lengths, places)
    appearance = None if colour is None else (np.eye(8)[colour] + 0.01) / 1.08
    states = [State.NEW, *[State.NORMAL] * (len(path) - 2), State.EXIT]
    return {
        round(start * RATE) + index: Track(
            id=track, state=state, position=(p.real, p.imag), appearance=appearance
        )
        for index, (p, state) in enumerate(zip(path, states, strict=True))
    }


def recording(*walks, after=5):
    results = []
    for index in range(max(max(each) for each in walks) + 1 + after * RATE):
        tracks, time = tuple(each[index] for each in walks if index in each), index / RATE
        events = tuple(Event(time, index + 1, t.state, (t.id,)) for t in tracks if t.state in ("new", "exit"))
        results.append(Result(number=index + 1, time=time, tracks=tracks, events=events))
    return results


def identified(results, scene=HALL, **settings):
    reasoner = IdentityReasoner(IdentitySettings(**settings), scene)
    return [reasoner.process(result) for result in results]


def links(results):
    """By track, the last event that says whose it is."""
    return {e.details["track"]: e for result in results for e in result.events if e.type == "identity"}


def persons(results):
    return {track: event.ids[0] for track, event in links(results).items()}


def rules_file(folder, text):
    (folder / "rules.mln").write_text(text)
    return folder / "rules.mln"
