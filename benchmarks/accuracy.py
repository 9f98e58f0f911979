"""Tracks, masks and states on the research footage, beside the peers. Writes docs/accuracy.md's tables."""

from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial, reduce
from operator import add
from statistics import mean

from benchmarks.footage import ALTERATIONS, mask_score, results_of, track_scores, video_of
from benchmarks.measure import DATA, publish
from benchmarks.peers import tracking as peers
from benchmarks.scoring import score_scene
from vidtrack.evaluation.behaviour import score_behaviour
from vidtrack.evaluation.masks import score_masks

SCENES = ("pets09-s2l1", "caviar-corridor", "tud-stadtmitte", "kitti-17", "doorway-2")
DETECTED = [scene for scene in SCENES if (DATA / "tracking" / scene / "det.txt").exists()]
MASKS = ("highway", "pedestrians", "pets2006", "shaking-camera", "water", "cast-shadows", "standing-still")
PARTS = {
    "fusion": {"detection": {"fusion": False}},
    "patches": {"tracking": {"patches": False}},
    "axioms": {"tracking": {"axioms": False}},
    "size model": {"tracking": {"size_model": False}},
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


def best_peer(scene: str, boxes: bool) -> dict[str, float]:
    """Each figure is the best that any of the peers reaches."""
    folder = DATA / "tracking" / scene
    if boxes:
        runs = [peers.boxes(folder, tracker) for tracker in peers.TRACKERS]
    else:
        pairs = [(model, tracker) for model in peers.SUBTRACTORS for tracker in ("bytetrack", "ocsort")]
        runs = [peers.blobs(video_of(scene), *pair) for pair in pairs]
    scores = [score_scene(folder, rows) for rows in runs]
    return {name: max(score[name] for score in scores) for name in scores[0]}


def peer_mask_score(scene: str, model: str) -> float:
    masks = peers.foreground(video_of(scene, "masks"), model)
    return score_masks(masks, DATA / "masks" / scene / "truth.mkv")["F1"]


def behaviour(scene: str):
    return score_behaviour(results_of(scene), DATA / "tracking" / scene / "gt.txt")


def three(scores: dict[str, float]) -> str:
    return " / ".join(f"{scores[name]:.1f}" for name in ("HOTA", "MOTA", "IDF1"))


def tracking_tables(pool: ProcessPoolExecutor) -> None:
    @cache
    def usual(scene: str, **options):
        return pool.submit(track_scores, scene, **options)

    for name, scenes, options in ("tracks", SCENES, {}), ("detections", DETECTED, {"detections": True}):
        jobs = [
            (
                scene,
                usual(scene, **options),
                usual(scene, causal=True, **options),
                pool.submit(best_peer, scene, bool(options)),
            )
            for scene in scenes
        ]
        rows = [
            [
                scene,
                three(ours.result()),
                ours.result()["switches"],
                three(causal.result()),
                three(peer.result()),
            ]
            for scene, ours, causal, peer in jobs
        ]
        publish(name, ["Scene", "vidtrack", "Switches", "`--causal`", "Best peer"], rows)

    altered = {alteration: {"alteration": alteration} for alteration in ALTERATIONS}
    for name, title, changes in ("altered", "Copy", altered), ("parts", "Switched off", PARTS):
        jobs = {"none": [usual(scene) for scene in SCENES]} | {
            label: [pool.submit(track_scores, scene, **options) for scene in SCENES]
            for label, options in changes.items()
        }
        hotas = {label: [job.result()["HOTA"] for job in row] for label, row in jobs.items()}
        rows = [[label, *(f"{hota:.1f}" for hota in (*row, mean(row)))] for label, row in hotas.items()]
        publish(name, [title, *SCENES, "Mean"], rows)


def mask_table(pool: ProcessPoolExecutor) -> None:
    columns = {
        "vidtrack": mask_score,
        "`--causal`": partial(mask_score, tracking={"causal": True}),
        "Without fusion": partial(mask_score, **PARTS["fusion"]),
        "MOG2": partial(peer_mask_score, model="mog2"),
        "KNN": partial(peer_mask_score, model="knn"),
    }
    scores = [list(pool.map(scorer, MASKS)) for scorer in columns.values()]
    rows = [[scene, *(f"{column[i]:.3f}" for column in scores)] for i, scene in enumerate(MASKS)]
    for label, part in ("Mean, first three", slice(3)), ("Mean, last four", slice(3, None)):
        rows.append([label, *(f"{mean(column[part]):.3f}" for column in scores)])
    publish("masks", ["Scene", *columns], rows)


def behaviour_table(pool: ProcessPoolExecutor) -> None:
    scores, rows = list(pool.map(behaviour, SCENES)), []
    for kind, paper in ("states", PAPER_STATES), ("events", PAPER_EVENTS):
        for name, theirs in paper.items():
            counts = [getattr(score, kind)[name] for score in scores]
            ours = [(count.precision or 0, count.recall or 0) for count in (counts[0], reduce(add, counts))]
            rows.append(
                [f"{name} ({kind[:-1]})", *("{:.2f} / {:.2f}".format(*pair) for pair in (*ours, theirs))]
            )
    publish("states", ["Precision / recall", SCENES[0], "All five scenes", "The paper, on PETS 2006"], rows)


if __name__ == "__main__":
    with ProcessPoolExecutor() as workers:
        for table in tracking_tables, mask_table, behaviour_table:
            table(workers)
