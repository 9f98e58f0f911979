"""Running the pipeline on the research footage, as it is or altered, and scoring it."""

from collections.abc import Iterator

import cv2
import numpy as np

import vidtrack
from benchmarks.measure import DATA
from vidtrack.detection.boxes import BoxesFromFile
from vidtrack.evaluation.masks import score_masks
from vidtrack.evaluation.matching import mot_rows
from vidtrack.evaluation.tracking import score_tracks
from vidtrack.tables.mot import read_mot

ALTERATIONS = ("mirrored", "reversed", "rescaled", "grey", "half-rate")
RESCALE = 0.7


def video_of(scene: str, kind: str = "tracking"):
    return next((DATA / kind / scene).glob("video.*"))


class Altered:
    """A recording changed in one way, held in memory, with its true boxes changed to match."""

    live = False

    def __init__(self, scene: str, alteration: str) -> None:
        frames = [(frame.time, frame.picture.bgr()) for frame in vidtrack.open_video(video_of(scene))]
        times, images = zip(*frames, strict=True)
        truth = read_mot(DATA / "tracking" / scene / "gt.txt").copy()
        match alteration:
            case "mirrored":
                truth[:, 2] = images[0].shape[1] - truth[:, 2] - truth[:, 4]
                images = [cv2.flip(image, 1) for image in images]
            case "reversed":
                truth[:, 0] = len(images) + 1 - truth[:, 0]
                images = images[::-1]
            case "rescaled":
                truth[:, 2:6] *= RESCALE
                images = [
                    cv2.resize(i, None, fx=RESCALE, fy=RESCALE, interpolation=cv2.INTER_AREA) for i in images
                ]
            case "grey":
                images = [cv2.cvtColor(image, cv2.COLOR_BGR2GRAY) for image in images]
            case "half-rate":
                truth = truth[truth[:, 0] % 2 == 1]
                truth[:, 0] = (truth[:, 0] + 1) / 2
                times, images = times[::2], images[::2]
        self.truth = truth
        self._frames = [vidtrack.frame_from_image(images[i], time, i + 1) for i, time in enumerate(times)]

    def __iter__(self) -> Iterator[vidtrack.Frame]:
        return iter(self._frames)

    def samples(self, count: int, seconds: float):
        early = [frame.picture for frame in self._frames if frame.time <= seconds]
        return [early[i] for i in np.linspace(0, len(early) - 1, count).astype(int)]


def results_of(scene: str, *, causal=False, detections=False, source=None, **tables) -> list[vidtrack.Result]:
    settings = vidtrack.Settings(**tables).changed(tracking={"causal": causal})
    detector = BoxesFromFile(DATA / "tracking" / scene / "det.txt") if detections else None
    source = source or vidtrack.open_video(video_of(scene))
    return list(vidtrack.Pipeline(settings, detector=detector).run(source, keep_pictures=False))


def track_scores(scene: str, *, alteration: str | None = None, **options) -> dict[str, float]:
    source = Altered(scene, alteration) if alteration else None
    truth = source.truth if source else DATA / "tracking" / scene / "gt.txt"
    return score_tracks(mot_rows(results_of(scene, source=source, **options)), truth)


def mask_score(scene: str, **tables) -> float:
    results = vidtrack.Pipeline(vidtrack.Settings(**tables)).run(
        vidtrack.open_video(video_of(scene, "masks")), False
    )
    return score_masks((result.mask for result in results), DATA / "masks" / scene / "truth.mkv")["F1"]
