"""Running the shipped pipeline on the research footage, through the decoder, and scoring it."""

from pathlib import Path

import vidtrack
from benchmarks.measure import DATA
from benchmarks.scoring import score_scene
from vidtrack.detection.boxes import BoxesFromFile
from vidtrack.evaluation.masks import score_masks
from vidtrack.evaluation.matching import mot_rows


def video_of(scene: str, kind: str = "tracking") -> Path:
    return next((DATA / kind / scene).glob("video.*"))


def results_of(scene: str, *, causal=False, detections=False, **tables) -> list[vidtrack.Result]:
    settings = vidtrack.Settings(**tables).changed(tracking={"causal": causal})
    detector = BoxesFromFile(DATA / "tracking" / scene / "det.txt") if detections else None
    pipeline = vidtrack.Pipeline(settings, detector=detector)
    return list(pipeline.run(vidtrack.open_video(video_of(scene)), keep_pictures=False))


def track_scores(scene: str, **options) -> dict[str, float]:
    return score_scene(DATA / "tracking" / scene, mot_rows(results_of(scene, **options)))


def mask_score(scene: str, **tables) -> float:
    results = vidtrack.Pipeline(vidtrack.Settings(**tables)).run(
        vidtrack.open_video(video_of(scene, "masks")), False
    )
    return score_masks((result.mask for result in results), DATA / "masks" / scene / "truth.mkv")["F1"]
