"""What is known of the relations in a set of tracks: groups.txt or labels.csv."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import combinations, product
from pathlib import Path
from typing import NamedTuple

from vidtrack.reasoning.relations.model import RelationModel
from vidtrack.tables.table import read_table
from vidtrack.text.decode import read_text
from vidtrack.text.messages import problem, quoted, suggestion

BESIDE_TRACKS = ("labels.csv", "groups.txt")
# The BEHAVE data set's names. Its sides are not our roles.
_BEHAVE = {
    "WalkTogether": "together",
    "RunTogether": "together",
    "InGroup": "meet",
    "Approach": "approach",
    "Split": "part",
    "Following": "follow",
    "Chase": "follow",
    "Ignore": "alone",
    "Fight": None,
}


class Span(NamedTuple):
    start: float
    end: float
    phases: frozenset[str]  # the pair is in one of these
    first: int | None = None  # the id that has the first role


@dataclass(frozen=True)
class Labels:
    otherwise: frozenset[str]  # the phases that are possible outside the spans
    completeness: float = 1.0  # how far that can be trusted
    spans: dict[tuple[int, int], list[Span]] = field(default_factory=lambda: defaultdict(list))

    def add(self, pairs: Iterable[tuple[int, int]], span: Span, *, ordered: bool = False) -> None:
        for a, b in pairs:
            self.spans[min(a, b), max(a, b)].append(span._replace(first=a) if ordered else span)


def labels_beside(tracks: Path) -> Path | None:
    return next((path for name in BESIDE_TRACKS if (path := tracks.with_name(name)).is_file()), None)


def read_labels(path: Path, model: RelationModel, ids: Mapping[str, int]) -> Labels:
    """A .csv file holds spans of time, any other groups. `ids` numbers the ids that are names."""
    return (_read_spans if path.suffix.lower() == ".csv" else _read_groups)(path, model, ids)


def _read_groups(path: Path, model: RelationModel, ids: Mapping[str, int]) -> Labels:
    grouped = frozenset(name for name, phase in model.phases.items() if phase.group)
    if not grouped:
        raise problem(path, None, "lists groups, but no phase of the model has group = true")
    labels = Labels(frozenset(model.phase_names) - grouped)
    for line, text in enumerate(read_text(path).splitlines(), 1):
        members = _members(text.partition("#")[0], ids, path, line)
        labels.add(combinations(members, 2), Span(float("-inf"), float("inf"), grouped))
    return labels


def _read_spans(path: Path, model: RelationModel, ids: Mapping[str, int]) -> Labels:
    table = read_table(
        path, numbers=["start", "end"], texts=["label", "side_a", "side_b"], optional=["side_b"]
    )
    table.require("end", table.numbers["end"] >= table.numbers["start"], "no earlier than start")
    meanings = _meanings(model)
    labels = Labels(meanings["alone"], completeness=0.2)  # whoever labels spans leaves many out
    for row, line in enumerate(table.lines.tolist()):
        name = table.texts["label"][row]
        if name not in meanings:
            raise table.problem(row, f"the model has no phase {quoted(name)}; {suggestion(name, meanings)}")
        a, b = (
            _members(table.texts[side][row], ids, path, line) if side in table.texts else []
            for side in ("side_a", "side_b")
        )
        span = Span(table.numbers["start"][row], table.numbers["end"][row], meanings[name])
        labels.add(product(a, b) if b else combinations(a, 2), span, ordered=bool(b) and name not in _BEHAVE)
    return labels


def _meanings(model: RelationModel) -> dict[str, frozenset[str]]:
    """The phases that each label may stand for."""
    meanings = {
        phase.relation: frozenset(
            name for name, other in model.phases.items() if other.relation == phase.relation
        )
        for phase in model.phases.values()
        if phase.relation
    }
    meanings |= {name: frozenset([name]) for name in model.phase_names}
    unknown = frozenset(model.phase_names)
    return {theirs: meanings.get(ours or "", unknown) for theirs, ours in _BEHAVE.items()} | meanings


def _members(text: str, ids: Mapping[str, int], path: Path, line: int) -> list[int]:
    words = re.findall(r"[^\s,;]+", text)
    for word in words:
        if word not in ids and not re.fullmatch(r"[+-]?\d{1,15}", word):
            raise problem(path, line, f"{quoted(word)} is not an id of the tracks")
    return sorted({ids[word] if word in ids else int(word) for word in words})
