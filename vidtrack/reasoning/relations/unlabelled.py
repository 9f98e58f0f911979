"""Identities for observations that have none.

Observations extend the pieces of track that are in view, or start new ones. A young piece may be an
object that was lost. That is weighed afresh at every instant until no rival is left, so that companions
who reappear later can correct it.
"""

from collections import deque
from dataclasses import replace
from statistics import median

import numpy as np

from vidtrack.reasoning.association import clusters, gate
from vidtrack.reasoning.relations.filter import RelationalFilter
from vidtrack.reasoning.relations.formations import Formations
from vidtrack.reasoning.relations.matching import in_formation, match_in_view, match_returns
from vidtrack.reasoning.relations.model import RelationModel
from vidtrack.records import Event, Result, State, Track
from vidtrack.settings.relations import RelationSettings

_GATE = 4.0  # standard deviations around a lost object
_WATCHED_STEPS = 5  # before a piece is settled, for each lost object that it may be
_FEWEST_HITS = 3  # a piece that ends with fewer was clutter


class Labeller:
    """Takes results whose tracks have floor positions and meaningless ids, and gives them lasting ones."""

    def __init__(self, model: RelationModel, settings: RelationSettings, seed: int = 0) -> None:
        self._model, self._formations = model, Formations(model)
        self._absence = settings.absence or model.absence
        # A lost object outlives its window, so that a piece which began within it can still be weighed.
        longer = settings.model_copy(update={"absence": 2 * self._absence})
        self._filter = RelationalFilter(model, longer, seed)
        self._intervals: deque[float] = deque(maxlen=9)
        self._pieces = self._identities = 0
        self._identity: dict[int, int] = {}  # of each piece, unless it stands in for a lost one
        self._births: dict[int, float] = {}  # of the pieces that may yet prove to be lost objects
        self._stands_for: dict[int, int] = {}
        self._shown: dict[int, Track] = {}  # the last row of each identity

    def process(self, result: Result) -> Result:
        self._cross_gap(result)
        pieces = self._extend(result)
        seen = (
            replace(track, id=piece, state=State.NORMAL)
            for piece, track in zip(pieces, result.tracks, strict=True)
        )
        self._filter.observe(replace(result, tracks=tuple(seen)), at_once=True)
        self._formations.update(self._filter)
        self._recognise()
        identities = [self._identity_of(self._stands_for.get(piece, piece)) for piece in pieces]
        return self._shown_as(result, identities)

    def _cross_gap(self, result: Result) -> None:
        """A file has no rows while nobody is in view; the filter must hear of those empty instants."""
        self._intervals.append(result.time - self._filter.time)
        usual = median(self._intervals)
        if 1.5 * usual < self._intervals[-1]:
            end = min(result.time - usual / 2, self._filter.time + 2 * self._absence + usual)
            for time in np.arange(self._filter.time + usual, end, max(usual, self._model.step)).tolist():
                self._filter.observe(replace(result, time=time, tracks=()), at_once=True)

    def _extend(self, result: Result) -> list[int]:
        """The piece that each observation belongs to."""
        objects = self._filter.objects
        recent = result.time - objects.table["seen_at"][:, 0] <= self._absence
        rows = np.flatnonzero(recent & ~self._filter.lost())
        places, variances = objects.forecast(rows, result.time - self._filter.time)
        places = in_formation(
            self._model, places, variances, self._formations.among(objects.table["id"][rows])
        )
        observed = np.array([track.position for track in result.tracks]).reshape(-1, 2)
        matches = match_in_view(self._model, places, variances, observed)
        known = {column: int(objects.table["id"][rows[row]]) for row, column in matches}
        return [known.get(column) or self._new_piece(result.time) for column in range(len(observed))]

    def _new_piece(self, time: float) -> int:
        self._pieces += 1
        self._births[self._pieces] = time
        return self._pieces

    def _recognise(self) -> None:
        """Decide which lost object, if any, each young piece stands for."""
        table, unseen = self._filter.objects.table, self._filter.lost()
        for piece in table["id"][unseen & (table["hits"] < _FEWEST_HITS)].tolist():
            self._stands_for.pop(piece, None)
            self._filter.remove(piece)
        for piece in self._births.keys() - set(table["id"][~unseen].tolist()):
            self._settle(piece)
        lost = table[unseen & ~np.isin(table["id"], list(self._filter.leaving))]
        young = table[np.isin(table["id"], list(self._births))]
        births = np.array([self._births[piece] for piece in young["id"].tolist()])

        radius = _GATE * np.sqrt(lost["covariance"][:, 0, 0]) + self._model.pace * self._model.step
        pairs = gate(lost["state"][:, 0], young["state"][:, 0], radius)
        away = births[pairs[:, 1]] - lost["seen_at"][pairs[:, 0], 0]
        pairs = pairs[(away > 0) & (away <= self._absence)]
        allowed = np.zeros((len(lost), len(young)), bool)
        allowed[tuple(pairs.T)] = True
        self._stands_for = {}
        for ours, theirs in clusters(len(lost), len(young), pairs):
            if len(theirs):
                self._weigh(lost[ours], young[theirs], allowed[np.ix_(ours, theirs)], births[theirs])

    def _weigh(self, lost: np.ndarray, young: np.ndarray, allowed: np.ndarray, births: np.ndarray) -> None:
        """Match one cluster, and settle its pieces once waiting can show no more."""
        now, matches = self._filter.time, []
        if len(lost):
            before, after = (self._formations.among(objects["id"]) for objects in (lost, young))
            matches = match_returns(self._model, lost, before, young, after, allowed)
        self._stands_for |= {int(young["id"][column]): int(lost["id"][row]) for row, column in matches}
        watched = now - births.max() >= _WATCHED_STEPS * self._model.step * max(len(lost), 1)
        expiring = (now - lost["seen_at"][:, 0] > 1.8 * self._absence).any()
        decided = watched and (len(matches) == len(lost) or expiring)
        for piece in young["id"][decided | (now - births > self._absence)].tolist():
            self._settle(piece)

    def _settle(self, piece: int) -> None:
        del self._births[piece]
        if (lost := self._stands_for.pop(piece, None)) is not None:
            self._identity[piece] = self._identity_of(lost)
            self._filter.remove(lost)

    def _identity_of(self, piece: int) -> int:
        if piece not in self._identity:
            self._identity[piece] = self._identities = self._identities + 1
        return self._identity[piece]

    def _shown_as(self, result: Result, identities: list[int]) -> Result:
        tracks = [
            replace(track, id=identity, state=State.NORMAL if identity in self._shown else State.NEW)
            for track, identity in zip(result.tracks, identities, strict=True)
        ]
        self._shown |= {track.id: track for track in tracks}
        self._identity = {one: self._identity[one] for one in self._filter.ids if one in self._identity}
        ended = sorted(self._shown.keys() - self._identity.values())
        tracks += [replace(self._shown.pop(identity), state=State.EXIT) for identity in ended]
        news = (track for track in tracks if track.state is not State.NORMAL)
        events = (Event(result.time, result.number, str(track.state), (track.id,)) for track in news)
        return replace(result, tracks=tuple(tracks), events=tuple(events))
