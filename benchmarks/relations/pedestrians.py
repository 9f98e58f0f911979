"""Groups, interactions and hidden members on real tracks, each scene with a model fitted without it.

python -m benchmarks.relations.pedestrians    (also refits models/pedestrians.toml, on all the scenes)
"""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np

from benchmarks.measure import DATA, PROJECT, publish
from benchmarks.peers.reasoning import relations
from benchmarks.relations.figures import SEEDS, interval, related
from benchmarks.relations.walkers import hidden_error, hiding_places, noise, results_of
from benchmarks.scoring_reasoning import Spans, groups_in, read_spans, score_groups, score_interactions
from vidtrack.output.rows import RELATIONS_HEADER, RelationSpans
from vidtrack.reasoning.relations.learning.fit import Recording, fit, read_recording
from vidtrack.reasoning.relations.learning.labels import labels_beside
from vidtrack.reasoning.relations.model import RelationModel, Steering, load_model, model_text
from vidtrack.records import Result
from vidtrack.scene import Scene

GROUPS = sorted(DATA.glob("groups/*"))
INTERACTIONS = sorted(DATA.glob("interactions/*"))
START = PROJECT / "models" / "pedestrians-start.toml"
ABOUT = (
    "Fitted by python -m benchmarks.relations.pedestrians, from pedestrians-start.toml, to the tracks and "
    "labels of ETH (Pellegrini et al.), UCY (Lerner et al.) and BEHAVE (Blunsden and Fisher)."
)
Models = Mapping[Path, RelationModel]


@cache
def recording(scene: Path) -> Recording:
    tracks = scene / "tracks.csv"
    return read_recording(tracks, labels_beside(tracks), load_model(START), Scene())


def fitted_without(left_out: Path | None) -> RelationModel:
    return fit(load_model(START), [recording(scene) for scene in GROUPS + INTERACTIONS if scene != left_out])


def scored(spans: Mapping[Path, Spans]) -> dict[str, float]:
    """The F1 of each scene of groups, and of the interactions as a whole."""
    found = {scene.name: score_groups(scene, spans[scene])["F1"] for scene in GROUPS if scene in spans}
    if spans.keys() >= set(INTERACTIONS):
        found |= score_interactions({scene: spans[scene] for scene in INTERACTIONS})
    return found


def scores(
    models: Models, seed: int = 0, sampled: Callable[[Sequence[Result]], Iterable[Result]] = list
) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        files = {scene: Path(folder, f"{scene.name}.csv") for scene in models}
        for scene, model in models.items():
            spans = RelationSpans()
            rows = "".join(map(spans.advance, related(model, sampled(recording(scene).results), seed)))
            files[scene].write_text(RELATIONS_HEADER + rows + spans.open_rows())
        return scored({scene: read_spans(file) for scene, file in files.items()})


def at_rate(fps: float, error: float) -> Callable[[Sequence[Result]], list[Result]]:
    """The same walks, interpolated to another rate, with a sensor's error added."""

    def resampled(results: Sequence[Result]) -> list[Result]:
        rng, rows = np.random.default_rng(0), {}
        for result in results:
            for track in result.tracks:
                rows.setdefault(track.id, []).append((result.time, *track.position))
        times = np.arange(results[0].time, results[-1].time, 1 / fps)
        paths = {}
        for one, path in rows.items():
            when, x, y = np.transpose(path)
            gap = np.diff(when, append=when[-1] + 9)[np.searchsorted(when, times, "right") - 1] > 1
            places = np.interp(times, when, x + 1j * y, left=np.nan) + noise(rng, error, len(times))
            paths[one] = np.where(gap, np.nan, places)
        return results_of(times, paths)

    return resampled


def changed_phases(models: Models, **changes: object) -> Models:
    return {
        scene: model.model_copy(
            update={
                "phases": {name: phase.model_copy(update=changes) for name, phase in model.phases.items()}
            }
        )
        for scene, model in models.items()
    }


def accuracy(models: Models, shipped: RelationModel) -> None:
    columns = [*(scene.name for scene in GROUPS), "macro_F1"]
    runs = [scores(models, seed) for seed in SEEDS[:4]]
    variants = {
        "The shipped model, which saw these scenes": scores(dict.fromkeys(models, shipped)),
        "Left out; relations do not change the motion": scores(
            changed_phases(models, motion=(Steering(),), shared=0.0)
        ),
        "Left out; resampled to 1.25 a second": scores(models, sampled=at_rate(1.25, 0.0)),
        "Left out; resampled to 10 a second, 5 cm of noise added": scores(models, sampled=at_rate(10, 0.05)),
        "Rules on distance and velocity": scored({scene: relations(scene) for scene in models}),
    }
    rows = [["Scene left out of the fit", *(interval([run[name] for run in runs]) for name in columns)]]
    rows += [[title, *(f"{found[name]:.3f}" for name in columns)] for title, found in variants.items()]
    publish("relations-real", ["Model", *columns[:-1], "BEHAVE, macro F1"], rows)
    names = [name for name in runs[0] if name not in columns]
    publish("relations-interactions", names, [[interval([run[name] for run in runs]) for name in names]])


def strangers(models: Models) -> None:
    rows, names = [], ("together", "meet", "approach", "part", "follow", "avoid")
    for scene in GROUPS:
        mates = {pair for group in groups_in(scene) for pair in combinations(group, 2)}
        said, pairs = Counter(), 0
        for result in related(models[scene], recording(scene).results):
            unrelated = set(combinations(sorted(track.id for track in result.tracks), 2)) - mates
            said.update(r.relation for r in result.relations if tuple(sorted((r.id_a, r.id_b))) in unrelated)
            pairs += len(unrelated)
        rows.append([scene.name, *(f"{said[name] / pairs:.1%}" for name in names)])
    publish("relations-strangers", ["Scene", *names], rows)


def _hidden_errors(models: Models, particles: int = 100) -> np.ndarray:
    """(scene, seed)"""
    return np.array(
        [
            [
                hidden_error(
                    models[scene], results, hiding_places(results, groups_in(scene), seed), seed, particles
                )
                for seed in SEEDS
            ]
            for scene in GROUPS
            if scene in models
            for results in [recording(scene).results]
        ]
    )


def hidden_members(models: Models) -> None:
    with_relations = _hidden_errors(models)
    without = _hidden_errors({scene: model.without_relations() for scene, model in models.items()}, 2)
    gain = 100 * (1 - with_relations / without)
    rows = [
        [scene.name, interval(on), interval(off), interval(lower, 1)]
        for scene, on, off, lower in zip(GROUPS, with_relations, without, gain, strict=True)
    ]
    rows.append(
        ["Mean", interval(with_relations.mean(0)), interval(without.mean(0)), interval(gain.mean(0), 1)]
    )
    publish("relations-hidden", ["Scene", "Error with relations, m", "Without, m", "Lower by, %"], rows)
    hotel = {scene: model for scene, model in models.items() if scene.name == "hotel"}
    errors = {count: _hidden_errors(hotel, count) for count in (2, 5, 20, 100)}
    publish(
        "relations-particles",
        ["Particles for each pair", *errors],
        [["Mean error, m", *(interval(found.mean(0)) for found in errors.values())]],
    )


def main() -> None:
    shipped = fitted_without(None).model_copy(update={"about": ABOUT})
    (PROJECT / "models" / "pedestrians.toml").write_text(model_text(shipped))
    models = {scene: fitted_without(scene) for scene in GROUPS + INTERACTIONS}
    accuracy(models, shipped)
    strangers(models)
    hidden_members(models)


if __name__ == "__main__":
    main()
