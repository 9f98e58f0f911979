"""Ships: fit the shipped model to simulated encounters, try it on others, and on real crossings.

python -m benchmarks.relations.ships
"""

import csv
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from benchmarks.measure import DATA, PROJECT, publish
from benchmarks.relations.figures import SEEDS, interval, relations_in
from benchmarks.relations.ship_simulator import TICK, Encounter, encounter
from vidtrack.reasoning.relations.learning.fit import Recording, fit
from vidtrack.reasoning.relations.model import RelationModel, load_model, model_text
from vidtrack.records import Result, Track

ACTIVITIES = ("rendezvous", "avoidance")
ABOUT = "Fitted to 200 simulated encounters by python -m benchmarks.relations.ships, from ships-start.toml."
_METRES_A_DEGREE = 111_200


def verdict(model: RelationModel, results: Sequence[Result], seed: int) -> tuple[bool, int | None]:
    """Whether the two met for a minute, and who had the first role for longest."""
    found = [relation for relations in relations_in(model, results, seed) for relation in relations]
    met = sum(relation.relation == "meet" for relation in found) * TICK >= 60
    firsts = Counter(r.id_a for r in found if r.roles and (r.relation != "avoid") == met)
    return met, max(firsts, key=firsts.__getitem__, default=None)


def _speeds(met: Encounter) -> np.ndarray:
    places = np.array([[track.position for track in result.tracks] for result in met.results])
    return np.linalg.norm(np.diff(places, axis=0), axis=2) / TICK


class SpeedClassHmms:
    """The paper's baseline: one HMM for each activity, over the joint classes of the two ships' speeds."""

    def __init__(self, classes: int, training: Sequence[Encounter]) -> None:
        from hmmlearn.hmm import CategoricalHMM
        from scipy.cluster.vq import kmeans

        self._classes = classes
        self._centres = kmeans(np.concatenate([_speeds(met).ravel() for met in training]), classes, seed=0)[0]
        self._hmms, states = [], classes**2
        for activity in ACTIVITIES:
            runs = [self._symbols(met) for met in training if met.activity == activity]
            hmm = CategoricalHMM(
                states,
                n_features=states,
                init_params="",
                emissionprob_prior=1.01,
                transmat_prior=1.01,
                startprob_prior=1.01,
            )
            hmm.startprob_ = np.full(states, 1 / states)
            hmm.transmat_ = hmm.emissionprob_ = 0.9 * np.eye(states) + 0.1 / states
            self._hmms.append(hmm.fit(np.concatenate(runs), list(map(len, runs))))

    def is_rendezvous(self, met: Encounter) -> bool:
        return self._hmms[0].score(self._symbols(met)) > self._hmms[1].score(self._symbols(met))

    def _symbols(self, met: Encounter) -> np.ndarray:
        return np.abs(_speeds(met)[..., None] - self._centres).argmin(axis=2) @ [[self._classes], [1]]


def _f_measure(trials: Sequence[Encounter], said: Sequence[bool]) -> float:
    true = [met.activity == "rendezvous" for met in trials]
    hits = np.count_nonzero(np.logical_and(true, said))
    return 2 * hits / (sum(true) + sum(said))


def simulated(model: RelationModel, training: Sequence[Encounter]) -> None:
    baselines = {
        f"Best HMMs, {classes**2} states": SpeedClassHmms(classes, training) for classes in (2, 3, 4)
    }
    scores, roles = defaultdict(list), defaultdict(list)
    for seed in SEEDS:
        trials = [
            encounter(activity, 1000 + 100 * seed + run)
            for activity, count in zip(ACTIVITIES, (19, 21), strict=True)
            for run in range(count)
        ]
        said = [verdict(model, met.results, seed) for met in trials]
        scores["vidtrack"].append(_f_measure(trials, [rendezvous for rendezvous, _ in said]))
        for name, hmms in baselines.items():
            scores[name].append(_f_measure(trials, list(map(hmms.is_rendezvous, trials))))
        for activity in ACTIVITIES:
            right = [
                first == met.first
                for met, (_, first) in zip(trials, said, strict=True)
                if met.activity == activity
            ]
            roles[activity].append(np.mean(right))
    rows = [[name, interval(runs), "", ""] for name, runs in scores.items()]
    rows = [[*rows[0][:2], *map(interval, roles.values())], max(rows[1:], key=lambda row: row[1])]
    publish("ships-simulated", ["", "Rendezvous F1", "Right leader", "Right passer"], rows)


def crossings() -> Iterator[tuple[str, list[Result]]]:
    """Real AIS reports, in metres. The ship that must give way has the id 1, the one that stands on 2."""
    with (DATA / "ships" / "crossings.csv").open(newline="") as file:
        reports = sorted(
            csv.DictReader(file), key=lambda row: (int(row["encounter_id"]), float(row["timestamp"]))
        )
    origin = float(reports[0]["lon"]), float(reports[0]["lat"])

    def track(row: dict[str, str]) -> Track:
        east = (float(row["lon"]) - origin[0]) * np.cos(np.radians(origin[1]))
        place = east * _METRES_A_DEGREE, (float(row["lat"]) - origin[1]) * _METRES_A_DEGREE
        return Track(id=1 if row["ship_role"] == "GW" else 2, position=place)

    for name, rows in groupby(reports, lambda row: row["encounter_id"]):
        instants = groupby(rows, lambda row: float(row["timestamp"]))
        yield (
            name,
            [
                Result(number=n, time=time, tracks=tuple(map(track, both)))
                for n, (time, both) in enumerate(instants, 1)
            ],
        )


def real(model: RelationModel) -> None:
    said = Counter(verdict(model, results, seed) for _, results in crossings() for seed in SEEDS)
    outcomes = {"Right": said[False, 2], "Reversed": said[False, 1], "Unclear": said[False, None]}
    outcomes["Rendezvous"] = said.total() - sum(outcomes.values())
    publish("ships-real", list(outcomes), [list(outcomes.values())])


def main() -> None:
    training = [encounter(activity, seed) for activity in ACTIVITIES for seed in range(100)]
    start = load_model(PROJECT / "models" / "ships-start.toml")
    fitted = fit(start, [Recording(met.results, met.labels) for met in training])
    (PROJECT / "models" / "ships.toml").write_text(model_text(fitted.model_copy(update={"about": ABOUT})))
    model = load_model("ships")
    simulated(model, training)
    real(model)


if __name__ == "__main__":
    main()
