"""Tracks, masks and states on the research footage, beside the peers. Writes docs/figures/tracking.md.

    python -m benchmarks.accuracy [TABLE]...

Scenes are tracked by the model that `benchmarks.tracker.fit` fitted without their camera, so run that first.
"""

import sys
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import replace
from functools import cache, partial, reduce
from operator import add
from statistics import mean, median

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.footage import mask_score, video_of
from benchmarks.measure import DATA, publish
from benchmarks.peers import tracking as peers
from benchmarks.scoring import score_scene
from benchmarks.tracker import folds
from benchmarks.tracker.cameras import DETECTED, NUISANCES, SCENES, cold, published_detector, warm
from benchmarks.tracker.clips import nuisance_clip, rescaled_clip
from benchmarks.tracker.examples import Truth
from benchmarks.tracker.running import results_of, track_scores
from vidtrack.evaluation.behaviour import score_behaviour
from vidtrack.evaluation.masks import score_masks
from vidtrack.evaluation.matching import BOX, FRAME, ID, mot_rows
from vidtrack.tracking.model import Model

MODES = {"Live, running": (warm, True), "Live, cold": (cold, True), "File": (cold, False)}
COPIES = {
    "mirrored": lambda scene: cold(scene).mirrored(),
    "rescaled": rescaled_clip,
    "grey": lambda scene: cold(scene).grey(),
    "half-rate": lambda scene: cold(scene).thinned(),
}
# Settings, and numbers of the model's that put a part out of action.
PARTS = {
    "`fusion`": ({"detection": {"fusion": False}}, {}),
    "`axioms`": ({"tracking": {"axioms": False}}, {}),
    "`patches`": ({"tracking": {"patches": False}}, {}),
    "`size_model`": ({"tracking": {"size_model": False}}, {}),
    "Shape fitting": ({}, {"fit_evidence": 0}),
    "Matching": ({}, {"matching_bias": -99}),
    "Joining": ({}, {"join_at": 99}),
    "Parting": ({}, {"part_at": 99}),
    "Trust in each edge": ({}, {"edge_bias": 99}),
    "Clutter and doors": ({}, {"clutter_seconds": 0, "door_seconds": 0}),
    "Existence": ({}, {"confirm_at": -99, "show_at": -99}),
}
# Precision and recall from Tables 3 and 4 of Pathan et al., on their PETS 2006 footage.
PAPER_STATES = {
    "normal": (0.98, 0.85),
    "overlaper": (0.90, 0.95),
    "occluded": (0.85, 0.99),
    "reappear": (0.73, 0.99),
    "new": (1, 1),
    "exit": (0.69, 0.9),
}
PAPER_EVENTS = {"occlusion": (0.88, 0.86), "split": (0.81, 0.81), "new": (0.82, 0.79), "exit": (0.76, 0.77)}


@cache
def model_without(camera: str, **tuning: float) -> Model:
    if not folds.LEFT_OUT.exists():
        sys.exit("no model has been fitted with cameras left out; run python -m benchmarks.tracker.fit")
    tables = folds.load()[camera]
    return Model.of(tables | {"tuning": tables["tuning"] | tuning})


def scene_hota(mode: str, scene: str, seen: bool = False) -> float:
    clip, causal = MODES[mode]
    return track_scores(clip(scene), None if seen else model_without(SCENES[scene]), causal=causal)["HOTA"]


def blobs_peer(scene: str) -> float:
    runs = (peers.blobs(video_of(scene), subtractor, width=384) for subtractor in peers.SUBTRACTORS)
    return max(score_scene(DATA / "tracking" / scene, rows)["HOTA"] for rows in runs)


def tracks(pool: Executor) -> None:
    scorers = {mode: partial(scene_hota, mode) for mode in MODES} | {"Peer, cold": blobs_peer}
    columns = [list(pool.map(scorer, SCENES)) for scorer in scorers.values()]
    rows = [[scene, *(f"{column[i]:.1f}" for column in columns)] for i, scene in enumerate(SCENES)]
    seen = [mean(pool.map(partial(scene_hota, mode, seen=True), SCENES)) for mode in MODES]
    rows.append(["**Mean**", *(f"**{mean(column):.1f}**" for column in columns)])
    rows.append(["Mean, shipped model", *(f"{hota:.1f}" for hota in seen), ""])
    publish("tracks", ["Scene", *scorers], rows)


def _copy_hotas(copy: str, scene: str) -> list[float]:
    clip, model = COPIES[copy](scene), model_without(SCENES[scene])
    runs = (clip.warm(), True), (clip, True), (clip, False)
    return [track_scores(played, model, causal=causal)["HOTA"] for played, causal in runs]


def altered(pool: Executor) -> None:
    means = {copy: np.mean(list(pool.map(partial(_copy_hotas, copy), SCENES)), axis=0) for copy in COPIES}
    means["**Mean**"] = np.mean(list(means.values()), axis=0)
    publish("altered", ["Copy", *MODES], [[copy, *(f"{h:.1f}" for h in row)] for copy, row in means.items()])


def _hota_without(part: str, scene: str) -> float:
    tables, tuning = PARTS.get(part, ({}, {}))
    return track_scores(cold(scene), model_without(SCENES[scene], **tuning), **tables)["HOTA"]


def parts(pool: Executor) -> None:
    whole, *rest = (mean(pool.map(partial(_hota_without, part), SCENES)) for part in ["", *PARTS])
    rows = [[part, f"{hota - whole:+.1f}"] for part, hota in zip(PARTS, rest, strict=True)]
    publish("parts", ["Switched off", "Change in mean HOTA"], rows)


def _detected(scene: str) -> list[str]:
    folder, model = DATA / "tracking" / scene, model_without(SCENES[scene])
    ours = (
        track_scores(cold(scene), model, causal=c, detector=published_detector(scene)) for c in (True, False)
    )
    best = max(score_scene(folder, peers.boxes(folder, tracker))["HOTA"] for tracker in peers.TRACKERS)
    return [scene, *(f"{scores['HOTA']:.1f}" for scores in ours), f"{best:.1f}"]


def detections(pool: Executor) -> None:
    publish("detections", ["Scene", "Live", "File", "Best peer"], pool.map(_detected, DETECTED))


def _nuisance(name: str) -> list[object]:
    runs = [track_scores(nuisance_clip(name), model) for model in (model_without(NUISANCES[name]), None)]
    return [name, runs[0]["true_ids"], *(f"{scores['ids']} / {scores['IDF1']:.0f}" for scores in runs)]


def nuisances(pool: Executor) -> None:
    publish("nuisances", ["File", "Objects", "Left out", "Shipped model"], pool.map(_nuisance, NUISANCES))


def _waits(scene: str) -> list[float]:
    """From each object's first true box until a track overlaps it by an IoU of 0.3."""
    clip = warm(scene)
    truth, found = Truth(clip), mot_rows(results_of(clip, model_without(SCENES[scene])))
    found = found[found[:, FRAME] > clip.lead_in]
    frames, boxes = found[:, FRAME].astype(int) - 1, found[:, BOX] + np.pad(found[:, 2:4], ((0, 0), (2, 0)))
    places, overlaps = truth.claimed(frames, boxes * truth.factor)
    scored, waits = clip.truth[clip.truth[:, FRAME] > clip.lead_in], []
    for identity in np.unique(scored[:, ID]):
        entry = int(scored[scored[:, ID] == identity, FRAME].min()) - 1
        times = clip.times[frames[(truth.ids[frames, places] == identity) & (overlaps > 0.3)]]
        waits += [times.min(initial=np.inf) - clip.times[entry]] * (entry > clip.lead_in)
    return waits


def waits(pool: Executor) -> None:
    by_scene = [own for own in pool.map(_waits, SCENES) if own]
    every = [wait for own in by_scene for wait in own]
    row = [len(every), f"{median(every):.2f} s", f"{median(map(median, by_scene)):.2f} s"]
    publish("waits", ["Objects that enter", "Median wait for an id", "Median over scenes"], [row])


def _behaviour(scene: str):
    results = results_of(cold(scene), model_without(SCENES[scene]), causal=False)
    return score_behaviour(
        [replace(result, mask=None) for result in results], DATA / "tracking" / scene / "gt.txt"
    )


def states(pool: Executor) -> None:
    scores, rows = list(pool.map(_behaviour, SCENES)), []
    for kind, paper in ("states", PAPER_STATES), ("events", PAPER_EVENTS):
        for name, theirs in paper.items():
            counts = [getattr(score, kind)[name] for score in scores]
            ours = [(count.precision or 0, count.recall or 0) for count in (counts[0], reduce(add, counts))]
            rows.append(
                [f"{name} ({kind[:-1]})", *("{:.2f} / {:.2f}".format(*pair) for pair in (*ours, theirs))]
            )
    publish("states", ["Precision / recall", "pets09-s2l1", "All scenes", "The paper, on PETS 2006"], rows)


def _peer_mask_score(scene: str, subtractor: str) -> float:
    found = peers.foreground(video_of(scene, "masks"), subtractor)
    return score_masks(found, DATA / "masks" / scene / "truth.mkv")["F1"]


def masks(pool: Executor) -> None:
    scenes = sorted(path.name for path in (DATA / "masks").iterdir())
    scorers = {"File": mask_score, "Live, cold": partial(mask_score, tracking={"causal": True})}
    scorers |= {name.upper(): partial(_peer_mask_score, subtractor=name) for name in peers.SUBTRACTORS}
    columns = [list(pool.map(scorer, scenes)) for scorer in scorers.values()]
    rows = [[scene, *(f"{column[i]:.3f}" for column in columns)] for i, scene in enumerate(scenes)]
    publish("masks", ["Scene", *scorers], [*rows, ["**Mean**", *(f"{mean(c):.3f}" for c in columns)]])


TABLES = {
    table.__name__: table for table in (tracks, detections, nuisances, waits, states, masks, parts, altered)
}

if __name__ == "__main__":
    with threadpool_limits(1), ProcessPoolExecutor() as workers:
        for name in sys.argv[1:] or TABLES:
            TABLES[name](workers)
