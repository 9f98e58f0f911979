"""The three kinds of object, and which kind a detector's or a table's own word means."""

from typing import Literal

from vidtrack.records import Track

Kind = Literal["person", "vehicle", "other"]
KINDS: tuple[Kind, ...] = ("person", "vehicle", "other")

_WORDS: dict[Kind, str] = {
    "person": "person people pedestrian ped human man woman child adult",
    "vehicle": "vehicle car van truck lorry bus tram train motorcycle motorbike bicycle bike taxi tractor",
}
_KIND_OF_WORD = {word: kind for kind, words in _WORDS.items() for word in words.split()}


def kind_of_label(label: str) -> Kind:
    return _KIND_OF_WORD.get(label.strip().lower(), "other")


def kind_of(track: Track) -> Kind | None:
    """None while unsure. A track whose kind nothing has estimated, as from a table, counts as a person."""
    if track.kind:
        return kind_of_label(track.kind)
    return "person" if track.kind_probability is None else None
