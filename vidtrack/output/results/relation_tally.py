"""What `vidtrack relate` says of a run: the related pairs, and signs of the wrong units or model."""

from collections import Counter

from vidtrack.reasoning.relations.model import RelationModel
from vidtrack.records import Result

_TOO_FAST = 8  # times the model's pace


class Tally:
    def __init__(self, model: RelationModel) -> None:
        self._model = model
        self._related: set[tuple[str, frozenset[int]]] = set()
        self._rows = self._too_fast = self._instants = self._too_late = 0
        self._time = float("inf")

    def write(self, result: Result) -> None:
        self._related.update((r.relation, frozenset((r.id_a, r.id_b))) for r in result.relations)
        self._rows += len(result.tracks)
        self._too_fast += sum(track.speed > _TOO_FAST * self._model.pace for track in result.tracks)
        self._instants += 1
        self._too_late += result.time - self._time > self._model.absence
        self._time = result.time

    def related_pairs(self) -> dict[str, int]:
        return dict(sorted(Counter(name for name, _ in self._related).items()))

    def warnings(self) -> list[str]:
        found = []
        if self._too_fast > self._rows / 3:
            limit = _TOO_FAST * self._model.pace
            found.append(
                f"many speeds are over {limit:g} m/s; give x and y in metres, or choose another --model"
            )
        if self._too_late > self._instants / 2:
            limit = self._model.absence
            found.append(
                f"most rows are over {limit:g} s apart; give times in seconds, or choose another --model"
            )
        return found
