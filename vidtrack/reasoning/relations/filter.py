"""The relational particle filter over a whole scene."""

from collections.abc import Callable

import numpy as np

from vidtrack.reasoning.relations.model import RelationModel
from vidtrack.reasoning.relations.objects import Objects, Observation
from vidtrack.reasoning.relations.pairs import Pairs
from vidtrack.records import Result, State, Track
from vidtrack.settings.relations import RelationSettings

_FEW = 40  # objects; comparing all of so few is quicker than loading scipy
_OWN_WEIGHT = 0.02  # of an unseen object's own motion, against 1 for a sure companion
_LOST_STEPS = 2.5  # unseen for longer, an object makes no new pairs
_EARLY = 0.75  # of a step: frames that come a little sooner than a step apart are all used


class RelationalFilter:
    """Only neighbours are paired, and each pair has its own particles, so a crowd cannot collapse them."""

    def __init__(
        self,
        model: RelationModel,
        settings: RelationSettings,
        seed: int = 0,
        error_of: Callable[[Track], float] = lambda _: 0.0,
    ) -> None:
        self._error_of = error_of
        self.model = model = model.model_copy(update={"absence": settings.absence or model.absence})
        self.objects = Objects(model)
        self.pairs = Pairs(model, settings.particles, np.random.default_rng(seed))
        self.beliefs = self.pairs.beliefs()
        self.time = -np.inf  # of the last step
        self._neighbours = settings.neighbours
        self._waiting: dict[int, tuple[float, Track]] = {}
        self.leaving: set[int] = set()

    def observe(self, result: Result, *, at_once: bool = False) -> bool:
        """Whether a step was taken. Fast cameras repeat their errors, so steps keep the model's pace."""
        for track in result.tracks:
            if is_observed(track):
                self._waiting[track.id] = result.time, track
        seconds = result.time - self.time
        due = at_once or seconds >= _EARLY * self.model.step
        if due:
            self._forget(result.time)
            self._step(result.time, min(seconds, self.model.absence))
            self.time, self._waiting = result.time, {}
            self._choose_pairs()
            self.beliefs = self.pairs.beliefs()
        for track in result.tracks:
            if track.state is State.EXIT:
                self.remove(track.id)
        return due

    def remove(self, identity: int) -> None:
        """The object has left for good, and goes at the next step."""
        self._waiting.pop(identity, None)
        self.leaving.add(identity)

    @property
    def ids(self) -> list[int]:
        return self.objects.table["id"].tolist()

    def lost(self) -> np.ndarray:
        """For each object, whether it has gone unseen for more than a moment."""
        return self.time - self.objects.table["seen_at"][:, 0] > _LOST_STEPS * self.model.step

    def estimate(self, identity: int, time: float) -> tuple[np.ndarray, np.ndarray]:
        """An object's place and velocity at a time no earlier than the last step."""
        place, velocity = self.objects.table["state"][self.objects.rows(np.array(identity))]
        return place + velocity * (time - self.time), velocity

    def clouds(self, rng: np.random.Generator) -> np.ndarray:
        """(object, particle, axis): places drawn from each object's most strongly related pair."""
        table = self.objects.table
        spread = np.sqrt(table["covariance"][:, :1, :1])
        clouds = rng.normal(table["state"][:, :1], spread, (len(table), self.pairs.weights.shape[1], 2))
        if len(self.pairs.ids):
            order = np.argsort(self.beliefs[:, 0].sum(axis=1))
            rows, firsts = np.unique(self.objects.rows(self.pairs.ids[order]), return_index=True)
            clouds[rows] = self.pairs.clouds(order[firsts // 2], firsts % 2, rng)
        return clouds

    def bonds(self, beliefs: np.ndarray) -> np.ndarray:
        return beliefs[:, self.model.grouped].sum(axis=(1, 2))

    def _forget(self, time: float) -> None:
        before = len(self.objects.table)
        self.objects.forget(self.leaving, time)
        self.leaving = set()
        if len(self.objects.table) < before:
            self.pairs.keep(np.logical_and(*np.isin(self.pairs.ids, self.ids).T))

    def _step(self, time: float, seconds: float) -> None:
        objects, pairs = self.objects, self.pairs
        seen = {
            one: Observation(then, track.position, track.kind, self._error_of(track))
            for one, (then, track) in self._waiting.items()
        }
        objects.step(time, seconds, seen)
        if not len(pairs.ids):
            return
        rows = objects.rows(pairs.ids)
        pairs.sample_activities(seconds)
        pairs.move_and_weigh(objects.measurements(rows), seconds)
        self._place_the_unseen(rows)
        cues = objects.cues(rows)
        pairs.sample_relations(cues, seconds)
        pairs.resample()
        objects.measure_spacing(cues, seconds)

    def _place_the_unseen(self, rows: np.ndarray) -> None:
        """Average what an unseen object's pairs say of it, by the strength of their bonds."""
        table = self.objects.table
        pair, side = np.nonzero(np.isinf(table["variance"][rows]))
        if not len(pair):
            return
        row, each = rows[pair, side], np.arange(len(pair))
        means, covariances = self.pairs.moments(pair)
        means = means.reshape(-1, 2, 2, 2)[each, side]
        covariances = covariances.reshape(-1, 2, 2, 2, 2)[each, side, :, side]
        weights = self.bonds(self.pairs.beliefs()[pair]) ** 2
        total = _OWN_WEIGHT + np.bincount(row, weights, len(table))[:, None, None]
        for name, values in (("state", means), ("covariance", covariances)):
            summed = _OWN_WEIGHT * table[name]
            np.add.at(summed, row, weights[:, None, None] * values)
            table[name] = summed / total

    def _choose_pairs(self) -> None:
        """Pair each object with its nearest neighbours, and keep farther pairs while they are related."""
        table, pairs = self.objects.table, self.pairs
        wanted = _neighbouring_rows(table, self._neighbours, self.model.reach)
        rows = self.objects.rows(pairs.ids)
        codes, wanted_codes = rows @ (len(table), 1), wanted @ (len(table), 1)
        places = table["state"][rows, 0]
        near = np.hypot(*(places[:, 0] - places[:, 1]).T) < 1.2 * self.model.reach
        related = pairs.beliefs()[:, 0].sum(axis=1) < 0.5
        pairs.keep(np.isin(codes, wanted_codes) | (near & related))
        new = wanted[~np.isin(wanted_codes, codes) & ~self.lost()[wanted].any(axis=1)]
        if len(new):
            pairs.add(table["id"][new], *self.objects.joint(new), self.objects.cues(new))


def is_observed(track: Track) -> bool:
    """One that is partly hidden counts, if the tracker has said how far its place can be trusted."""
    if track.state is State.OCCLUDED:
        return any(track.spread)
    return track.state is not State.EXIT


def _neighbouring_rows(table: np.ndarray, neighbours: int, reach: float) -> np.ndarray:
    """(pair, 2) rising rows, of objects whose velocity is known."""
    ready = np.flatnonzero(table["hits"] >= 2)
    if len(ready) < 2:
        return np.zeros((0, 2), np.int64)
    near = nearest(table["state"][ready, 0], min(neighbours + 1, len(ready)), reach)
    own = np.arange(len(ready))[:, None]
    codes = np.minimum(own, near) * len(ready) + np.maximum(own, near)
    codes = np.unique(codes[(near < len(ready)) & (near != own)])
    return ready[np.stack(np.divmod(codes, len(ready)), axis=1)]


def nearest(places: np.ndarray, count: int, reach: float) -> np.ndarray:
    """For each place, the rows of the `count` nearest; `len(places)` stands for any beyond reach."""
    if len(places) > _FEW:
        from scipy.spatial import KDTree

        return KDTree(places).query(places, count, distance_upper_bound=reach)[1]
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    order = distances.argsort(axis=1, kind="stable")[:, :count]
    return np.where(np.take_along_axis(distances, order, axis=1) < reach, order, len(places))
