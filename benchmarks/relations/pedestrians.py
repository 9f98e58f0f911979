"""Groups, interactions and hidden members on real tracks, each scene with a model fitted without it.

python -m benchmarks.relations.pedestrians    (also refits models/pedestrians.toml, on all the scenes)
"""

import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np

from benchmarks.measure import DATA, PROJECT, publish
from benchmarks.peers.reasoning import relations
from benchmarks.relations.figures import related
from benchmarks.relations.walkers import hidden_error, hiding_places
from benchmarks.scoring_reasoning import Spans, groups_in, read_spans, score_groups, score_interactions
from vidtrack.output.results.rows import RELATIONS_HEADER, RelationSpans
from vidtrack.reasoning.relations.learning.fit import Recording, fit, read_recording
from vidtrack.reasoning.relations.learning.labels import labels_beside
from vidtrack.reasoning.relations.model import RelationModel, load_model, model_text
from vidtrack.records import Result, State
from vidtrack.scene import Scene

GROUPS = sorted(DATA.glob("groups/*"))
INTERACTIONS = sorted(DATA.glob("interactions/*"))
START = PROJECT / "models" / "pedestrians-start.toml"
ABOUT = (
    "Fitted by python -m benchmarks.relations.pedestrians, from pedestrians-start.toml, to the tracks and "
    "labels of ETH (Pellegrini et al.), UCY (Lerner et al.) and BEHAVE (Blunsden and Fisher)."
)
Models = Mapping[Path, RelationModel]
Runs = Mapping[Path, Sequence[Result]]


@cache
def recording(scene: Path) -> Recording:
    tracks = scene / "tracks.csv"
    return read_recording(tracks, labels_beside(tracks), load_model(START), Scene())


def fitted_without(*left_out: Path) -> RelationModel:
    return fit(load_model(START), [recording(s) for s in GROUPS + INTERACTIONS if s not in left_out])


def left_out_models() -> Models:
    """Each fit leaves out one scene of groups and one or two of interactions."""
    folds = [(scene, *INTERACTIONS[index :: len(GROUPS)]) for index, scene in enumerate(GROUPS)]
    return {scene: model for fold in folds for model in [fitted_without(*fold)] for scene in fold}


def spans_of(results: Iterable[Result]) -> Spans:
    """As relations.csv has them."""
    spans = RelationSpans()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "relations.csv")
        file.write_text(RELATIONS_HEADER + "".join(map(spans.advance, results)) + spans.open_rows())
        return read_spans(file)


def runs_of(models: Models) -> Runs:
    return {scene: list(related(model, recording(scene).results)) for scene, model in models.items()}


def scored(spans: Mapping[Path, Spans]) -> dict[str, float]:
    """The F1 of each scene of groups, and of the interactions as a whole."""
    found = {scene.name: score_groups(scene, spans[scene])["F1"] for scene in GROUPS if scene in spans}
    if spans.keys() >= set(INTERACTIONS):
        found |= score_interactions({scene: spans[scene] for scene in INTERACTIONS})
    return found


def scores(runs: Runs) -> dict[str, float]:
    return scored({scene: spans_of(results) for scene, results in runs.items()})


def on_groups(runs: Runs, models: Models) -> None:
    ours, rules = scores(runs), scored({scene: relations(scene) for scene in GROUPS})
    shares = [stranger_shares(scene, runs[scene]) for scene in GROUPS]
    errors = np.array([hidden_errors(scene, models[scene]) for scene in GROUPS])
    rows = [
        ["Groups, F1", *(f"{ours[scene.name]:.3f}" for scene in GROUPS)],
        ["Distance rules, F1", *(f"{rules[scene.name]:.3f}" for scene in GROUPS)],
        ["Strangers accused", *(f"{s['approach'] + s['follow'] + s['avoid']:.1%}" for s in shares)],
        ["Hidden member, m", *(f"{error:.2f}" for error in errors[:, 0])],
        ["Without relations, m", *(f"{error:.2f}" for error in errors[:, 1])],
    ]
    publish("relations-groups", ["", *(scene.name for scene in GROUPS)], rows)


def on_interactions(runs: Runs) -> None:
    ours = scores({scene: runs[scene] for scene in INTERACTIONS})
    rules = scored({scene: relations(scene) for scene in INTERACTIONS})
    names = [name for name in ours if name != "macro_F1"]
    said = [each for scene in INTERACTIONS for each in judged(scene, runs[scene])]
    rows = {
        "F1": [ours[name] for name in names],
        "Rules, F1": [rules[name] for name in names],
        "Precision": [np.mean([right for name, _, right in said if name == wanted]) for wanted in names],
    }
    cells = [[title, *(f"{x:.3f}" for x in (*found, np.mean(found)))] for title, found in rows.items()]
    publish("relations-interactions", ["BEHAVE", *names, "Mean"], cells)


def judged(scene: Path, results: Iterable[Result]) -> Iterator[tuple[str, float, bool]]:
    """Each relation at each instant, with its probability, and whether a label agrees."""
    spans = recording(scene).labels.spans
    for result in results:
        for r in result.relations:
            labels = spans.get((min(r.id_a, r.id_b), max(r.id_a, r.id_b)), ())
            now = [span.phases for span in labels if span.start <= result.time < span.end]
            if not any("alone" in phases and len(phases) > 1 for phases in now):  # a fight may be anything
                yield r.relation, r.probability, any(r.relation in phases for phases in now)


def stranger_shares(scene: Path, results: Sequence[Result]) -> Counter[str]:
    """By relation, the share of the time in view for which two of different groups are given it."""
    mates = {frozenset(pair) for group in groups_in(scene) for pair in combinations(group, 2)}
    spans, said, pairs = spans_of(results), Counter(), 0
    for result in results:
        seen = (track.id for track in result.tracks if track.state is not State.OCCLUDED)
        unrelated, time = set(map(frozenset, combinations(seen, 2))) - mates, round(result.time, 3)
        said.update(s.relation for pair in unrelated for s in spans.get(pair, ()) if s.start <= time <= s.end)
        pairs += len(unrelated)
    return Counter({name: count / pairs for name, count in said.items()})


def calibration(runs: Runs) -> None:
    from matplotlib.figure import Figure

    curves = {
        "together or meet: ETH, UCY": (GROUPS, ("together", "meet")),
        "together or meet: BEHAVE": (INTERACTIONS, ("together", "meet")),
        "approach, part or follow: all scenes": (GROUPS + INTERACTIONS, ("approach", "part", "follow")),
    }
    figure = Figure(figsize=(5.5, 4.5), layout="constrained")
    axes = figure.subplots()
    axes.plot([0, 1], [0, 1], ":", color="0.5")
    for title, (scenes, names) in curves.items():
        said = np.array([(p, ok) for s in scenes for name, p, ok in judged(s, runs[s]) if name in names])
        bins = np.minimum(said[:, 0] * 10, 9).astype(int)
        means = [said[bins == index].mean(axis=0) for index in range(10) if (bins == index).sum() >= 50]
        axes.plot(*np.transpose(means), "o-", label=title)
    axes.set(xlabel="Probability reported", ylabel="Share that a label agrees with")
    axes.legend(frameon=False, loc="upper left")
    figure.savefig(PROJECT / "docs/figures/calibration.png", dpi=80)


def hidden_errors(scene: Path, model: RelationModel) -> tuple[float, float]:
    """With relations and without."""
    results = recording(scene).results
    hidden = hiding_places(results, groups_in(scene), 0)
    return hidden_error(model, results, hidden, 0), hidden_error(
        model.without_relations(), results, hidden, 0, 2
    )


def main() -> None:
    shipped = fitted_without().model_copy(update={"about": ABOUT})
    (PROJECT / "models" / "pedestrians.toml").write_text(model_text(shipped))
    models = left_out_models()
    runs = runs_of(models)
    on_groups(runs, models)
    on_interactions(runs)
    calibration(runs)


if __name__ == "__main__":
    main()
