"""Objects and what they do, in the words that a person would use."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from vidtrack.kinds import kind_of_label
from vidtrack.records import Relation, State, Track

TELLING_STATES = (State.OCCLUDED, State.REAPPEAR)
# What is said of a, and of b, with the other's id after it.
RELATION_WORDS = {
    "together": ("with", "with"),
    "approach": ("approaching", "approaching"),
    "meet": ("meeting", "meeting"),
    "part": ("parting from", "parting from"),
    "avoid": ("passing", "passed by"),
    "follow": ("leading", "following"),
}
_MOST_COMPANIONS = 3
_PLURALS = {"person": "people", "vehicle": "vehicles", "other": "others", "object": "objects"}


def company(relations: Sequence[Relation]) -> dict[int, str]:
    """For each id, such as "with 5, 6". An id must be in relations of one name only."""
    words, others = {}, defaultdict(list)
    for link in relations:
        if link.relation in RELATION_WORDS:
            words[link.id_a], words[link.id_b] = RELATION_WORDS[link.relation]
            others[link.id_a].append(link.id_b)
            others[link.id_b].append(link.id_a)
    return {
        id: f"{words[id]} {', '.join(map(str, sorted(ids))) if len(ids) <= _MOST_COMPANIONS else 'a group'}"
        for id, ids in others.items()
    }


def doing(track: Track, every_state: bool = False) -> str:
    if track.state in TELLING_STATES:
        return track.state
    return " ".join(filter(None, (track.activity, f"({track.state})" if every_state else None)))


def labels(track: Track, companions: str | None, every_state: bool = False) -> list[str]:
    """From "person 3 walking, with 5" down to "3", for wherever there is less room."""
    noun = track.label or (track.kind if track.kind != "other" else None)
    name, action = f"{noun or ''} {track.id}".strip(), doing(track, every_state)
    full = f"{name} {', '.join(filter(None, (action, companions)))}"
    return list(dict.fromkeys(text.strip() for text in (full, f"{name} {action}", name, str(track.id))))


def headcount(tracks: Sequence[Track]) -> list[str]:
    """Such as "2 people, 1 vehicle", and then more briefly "3 objects"."""
    kinds: Counter[str] = Counter(kind_of_label(track.kind) if track.kind else "other" for track in tracks)
    briefly = _counted(len(tracks), "object")
    if not kinds.keys() - {"other"}:
        return [briefly]
    return [", ".join(_counted(kinds[kind], kind) for kind in _PLURALS if kind in kinds), briefly]


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun if number == 1 else _PLURALS[noun]}"
