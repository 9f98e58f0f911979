"""Identities for observations that have none.

Observations extend the pieces of track that are in view, or start new ones. A young piece may be an
object that was lost. That is weighed afresh at every instant until no rival is left, so that companions
who reappear later can correct it.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from vidtrack.reasoning.association import Cluster, associate, clusters, gate
from vidtrack.reasoning.relations.filter import RelationalFilter
from vidtrack.reasoning.relations.model import RelationModel
from vidtrack.reasoning.resampling import normalised
from vidtrack.records import Event, Result, State, Track
from vidtrack.settings.relations import RelationSettings

_DETECTED = 0.95  # the chance that an object in view is observed
_RETURNS = 0.5  # the chance that a lost object is back
_NEWCOMERS = 0.1  # new or false observations at an instant, in a square whose side is the model's reach
_GATE = 5.0  # standard deviations
_LOST_STEPS = 2.5
_YOUNG_STEPS = 5
_DRAWS = 500  # of the error that the lost members of a group have in common


class Labeller:
    """Takes results whose tracks have floor positions and meaningless ids, and gives them lasting ones."""

    def __init__(self, model: RelationModel, settings: RelationSettings, seed: int = 0) -> None:
        self._absence = settings.absence or model.absence
        # A lost object outlives its window, so that a piece which began within it can still be weighed.
        self._filter = RelationalFilter(
            model, settings.model_copy(update={"absence": 2 * self._absence}), seed
        )
        self._model = model
        self._newcomers = _NEWCOMERS / model.reach**2
        self._seed = seed
        self._pieces = self._identities = 0
        self._identity: dict[int, int] = {}  # of each piece, unless it stands in for a lost one
        self._births: dict[int, float] = {}  # of the pieces that may yet prove to be lost objects
        self._stands_for: dict[int, int] = {}
        self._shown: dict[int, Track] = {}  # the last row of each identity

    def process(self, result: Result) -> Result:
        pieces = self._extend(result)
        seen = tuple(
            Track(id=piece, position=track.position, kind=track.kind)
            for piece, track in zip(pieces, result.tracks, strict=True)
        )
        self._filter.observe(replace(result, tracks=seen), at_once=True)
        self._recognise(result.time)
        return self._shown_as(
            result, [self._identity_of(self._stands_for.get(piece, piece)) for piece in pieces]
        )

    def _extend(self, result: Result) -> list[int]:
        """The piece that each observation belongs to."""
        table = self._filter.objects.table
        rows = np.flatnonzero(~self._lost() & (result.time - table["seen_at"][:, 0] <= self._absence))
        places, variances = self._filter.objects.forecast(rows, result.time - self._filter.time)
        observed = np.array([track.position for track in result.tracks]).reshape(-1, 2)
        pieces = [0] * len(observed)
        for ours, theirs in clusters(
            len(rows), len(observed), gate(places, observed, 2 * _GATE * np.sqrt(variances))
        ):
            squares = np.square(places[ours, None] - observed[theirs]).sum(axis=2) / variances[ours, None]
            densities = (1 + squares / 4) ** -3 / (
                2 * np.pi * variances[ours, None]
            )  # Student's t, as in the filter
            if densities.size:
                for row, column in _likeliest(
                    associate(_DETECTED * densities, 1 - _DETECTED, self._newcomers).marginals
                ):
                    pieces[theirs[column]] = int(table["id"][rows[ours[row]]])
        for index in np.flatnonzero(np.equal(pieces, 0)):
            pieces[index] = self._pieces = self._pieces + 1
            self._births[self._pieces] = result.time
        return pieces

    def _lost(self) -> np.ndarray:
        unseen_for = self._filter.time - self._filter.objects.table["seen_at"][:, 0]
        return unseen_for > _LOST_STEPS * self._model.step

    def _recognise(self, now: float) -> None:
        """Decide which lost object, if any, each young piece stands for."""
        table, lost = self._filter.objects.table, self._lost()
        ids = table["id"]
        for piece in ids[lost & (table["sightings"] < 3)].tolist():  # clutter
            self._filter.remove(piece)
        open_to_doubt = np.isin(ids, list(self._births))
        for piece in self._stands_for.keys() - set(ids[~lost].tolist()):
            self._settle(piece)
        gone = np.flatnonzero(lost & (table["sightings"] >= 3) & ~np.isin(ids, list(self._filter.leaving)))
        young = np.flatnonzero(open_to_doubt & ~lost)
        self._births = {piece: self._births[piece] for piece in ids[young].tolist()}
        reach = (
            _GATE * np.sqrt(table["covariance"][gone, 0, 0] + self._model.noise**2)
            + self._model.pace * self._model.step
        )
        births = np.array(list(self._births.values()))
        pairs = gate(table["state"][gone, 0], table["state"][young, 0], reach)
        gap = births[pairs[:, 1]] - table["seen_at"][gone[pairs[:, 0]], 0]
        pairs = pairs[(gap > 0) & (gap <= self._absence)]
        possible = set(map(tuple, pairs.tolist()))
        self._stands_for = {}
        for cluster in clusters(len(gone), len(young), pairs):
            if len(cluster.observations):
                allowed = np.array(
                    [[(i, j) in possible for j in cluster.observations] for i in cluster.objects]
                )
                self._weigh(Cluster(gone[cluster.objects], young[cluster.observations]), allowed, now)

    def _weigh(self, cluster: Cluster, allowed: np.ndarray, now: float) -> None:
        table = self._filter.objects.table
        lost, young = table[cluster.objects], table[cluster.observations]
        matches = _likeliest(self._marginals(lost, young, allowed)) if len(lost) else []
        self._stands_for |= {int(young["id"][column]): int(lost["id"][row]) for row, column in matches}
        ages = now - np.array([self._births[piece] for piece in young["id"].tolist()])
        rivals = len(lost) > len(matches)
        overdue = (now - lost["seen_at"][:, 0] > 1.8 * self._absence).any()
        for column in range(len(young)):
            if ages[column] > self._absence or (
                ages.min() >= _YOUNG_STEPS * self._model.step and (overdue or not rivals)
            ):
                self._settle(int(young["id"][column]))

    def _marginals(self, lost: np.ndarray, young: np.ndarray, allowed: np.ndarray) -> np.ndarray:
        """Each draw of the groups' common errors is weighted by its sum over all assignments."""
        groups, common = self._filter.common_errors(lost["id"])
        errors = np.random.default_rng(self._seed).normal(size=(_DRAWS if common.any() else 1, len(lost), 2))
        places = lost["state"][:, 0] + errors[:, groups] * np.sqrt(common)[:, None]
        variances = lost["covariance"][:, None] + young["covariance"]
        where = _normal(places[:, :, None] - young["state"][:, 0], variances[..., 0, 0] - common[:, None])
        how_fast = _normal(lost["state"][:, None, 1] - young["state"][:, 1], variances[..., 1, 1])
        anyhow = _normal(young["state"][:, 1], young["covariance"][:, 1, 1] + self._model.pace**2)
        likelihood = _RETURNS * allowed * where * (0.9 * how_fast / (anyhow + 1e-300) + 0.1)
        log_totals, marginals = associate(likelihood, 1 - _RETURNS, self._newcomers)
        return np.tensordot(normalised(log_totals), marginals, axes=1)

    def _settle(self, piece: int) -> None:
        self._births.pop(piece, None)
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
        self._identity = {
            piece: self._identity[piece] for piece in self._filter.ids if piece in self._identity
        }
        ended = sorted(self._shown.keys() - self._identity.values() - set(identities))
        tracks += [replace(self._shown.pop(identity), state=State.EXIT) for identity in ended]
        events = [
            Event(result.time, result.number, str(t.state), (t.id,))
            for t in tracks
            if t.state is not State.NORMAL
        ]
        return replace(result, tracks=tuple(tracks), events=tuple(events))


def _normal(offsets: np.ndarray, variances: np.ndarray) -> np.ndarray:
    return np.exp(-np.square(offsets).sum(axis=-1) / (2 * variances)) / (2 * np.pi * variances)


def _likeliest(marginals: np.ndarray) -> list[tuple[int, int]]:
    """The assignment that gives the most observations their true origin, which may be no object."""
    gain = np.maximum(marginals - (1 - marginals.sum(axis=0)), 0)
    rows, columns = linear_sum_assignment(gain, maximize=True)
    return [
        (row, column)
        for row, column in zip(rows.tolist(), columns.tolist(), strict=True)
        if gain[row, column] > 0
    ]
