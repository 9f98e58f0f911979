"""Kinds without a detector, each camera scored by a model fitted on the others. --fit writes the model."""

import sys
import time
from collections import Counter, defaultdict
from dataclasses import replace

import av
import cv2
import numpy as np
import tomlkit

import vidtrack
from benchmarks.footage import video_of
from benchmarks.measure import DATA, publish
from benchmarks.tracker import folds
from benchmarks.tracker.cameras import SCENES
from benchmarks.tracker.running import pipeline_with
from vidtrack import Box, Track
from vidtrack.classification.classifier import PICTURE_SECONDS, KindClassifier
from vidtrack.classification.cues import Cues
from vidtrack.classification.model import KindModel
from vidtrack.classification.sampling import Sampler
from vidtrack.overlap import overlaps
from vidtrack.shipped import shipped_model
from vidtrack.tables.mot import read_mot
from vidtrack.tracking.model import Model

# A line for each camera or set-up. Everything that moves in a scene is taken to be of its kind.
CAMERAS = {
    "person": [
        "tracking/pets09-s2l1 tracking/pets09-s2l2",
        "tracking/caviar-corridor tracking/caviar-walkbyshop",
        "tracking/caviar-walk1 tracking/caviar-walk3",
        "tracking/doorway-2 tracking/doorway-4 tracking/doorway-6",
        "tracking/tud-stadtmitte tracking/tud-campus",
        *[
            "tracking/towncentre",
            "tracking/kitti-17",
            "masks/pedestrians",
            "masks/pets2006",
            "masks/ibm-lobby",
        ],
        *["masks/standing-still", "clips/thermal", "clips/passageway", "clips/night-drive"],
    ],
    "vehicle": [
        *["tracking/sbi-highway2", "masks/highway", "masks/cast-shadows", "masks/shaking-camera"],
        *["clips/junction", "clips/motorway", "clips/car-park"],
    ],
}
JITTER = 0.03  # of a true box's size
MATCHED = 0.3  # the overlap with a true box from which a track is scored


def true_tracks(scene):
    """By frame number: labelled boxes, or the blobs of labelled masks linked by overlap. Clips have none."""
    tracks = defaultdict(list)
    if scene.startswith("tracking"):
        for row in read_mot(DATA / scene / "gt.txt").tolist():
            tracks[int(row[0])] += [Track(id=int(row[1]), box=Box(*row[2:6]))] * bool(row[6])
    elif scene.startswith("masks"):
        with av.open(DATA / scene / "truth.mkv") as masks:
            for number, frame in enumerate(masks.decode(video=0), 1):
                tracks[number] = linked_blobs(
                    frame.to_ndarray(format="gray"), tracks[number - 1], 100 * number
                )
    return tracks


def linked_blobs(mask, before, first_id):
    blobs, tracks = cv2.connectedComponentsWithStats((mask > 200).astype(np.uint8))[2][1:], {}
    for fresh, box in enumerate(blobs[blobs[:, 4] > mask.size / 1000, :4].tolist(), first_id):
        shared = overlaps(box, [track.box for track in before])[0]
        id = before[shared.argmax()].id if shared.max(initial=0) > 0.2 else fresh
        tracks[fresh if id in tracks else id] = Box(*box)
    return [Track(id=id, box=box) for id, box in tracks.items()]


def unseen_tracker(scene):
    """The tracker's model as fitted without this scene's camera, if `benchmarks.tracker.fit` has left one."""
    fitted = folds.load()
    return Model.of(fitted[SCENES.get(scene, folds.ALL)])


def live(video):
    return pipeline_with(unseen_tracker(video.parent.name)).run(vidtrack.open_video(video))


def live_results(scene):
    """The results at which the classifier samples, each with its reduced luma."""
    video = next(DATA.glob(f"{scene}.*" if scene.startswith("clips") else f"{scene}/video.*"))
    last = -1
    for result in live(video):
        if result.time - last >= PICTURE_SECONDS:
            last = result.time
            yield result, result.frame.picture.reduced(result.mask.shape[::-1])[0]


class Recording:
    """The cues of one scene: on its true boxes, jittered, to fit on, and on the tracker's, to score."""

    def __init__(self, scene):
        truth, random = true_tracks(scene), np.random.default_rng(0)
        of_truth, of_tracker, self.steps, examples = Sampler(), Sampler(), [], defaultdict(list)
        for result, luma in live_results(scene):
            samples = fitted_on = of_tracker.sample(result, luma)
            scored = [track.state != "exit" for track in result.tracks]
            if truth:
                true = truth[result.number]
                jittered = [
                    Box(*(t.box + random.normal(0, JITTER, 4) * (t.box[2:] * 2)).tolist()) for t in true
                ]
                tracks = tuple(replace(track, box=box) for track, box in zip(true, jittered, strict=True))
                fitted_on = of_truth.sample(replace(result, tracks=tracks), luma)
                shared = overlaps([track.box for track in result.tracks], [track.box for track in true])
                scored = np.logical_and(scored, shared.max(axis=1, initial=0) >= MATCHED)
            for id, sample in fitted_on.items():
                examples[id] += [sample.cues] * bool(sample.cues)
            self.steps.append((replace(result, frame=None, mask=np.zeros(0)), samples, scored))
        # The classifier decides by the mean of a track's samples so far.
        means = [
            np.cumsum(cues, 0) / np.arange(1, len(cues) + 1)[:, None] for cues in examples.values() if cues
        ]
        self.examples = np.vstack([np.empty((0, len(Cues._fields))), *means])

    def said(self, model):
        """The seconds of scored tracks under each kind."""
        classifier, seconds, last = KindClassifier(model), Counter(), 0.0
        for result, samples, scored in self.steps:
            for track, counts in zip(classifier.weigh(result, samples).tracks, scored, strict=True):
                seconds[track.kind] += (result.time - last) * counts
            last = result.time
        return seconds


def fitted(recordings, left_out=None):
    """Both kinds weigh the same, and so do the cameras of a kind."""
    from sklearn.linear_model import LogisticRegression  # the tests use this file without it

    cues, vehicle, weights = [], [], []
    for kind, cameras in CAMERAS.items():
        for camera in (camera for camera in cameras if camera != left_out):
            cues.append(np.vstack([recording.examples for recording in recordings[camera]]))
            vehicle += [kind == "vehicle"] * len(cues[-1])
            weights += [100 / len(cues[-1]) / len(cameras)] * len(cues[-1])
    cues = np.vstack(cues)
    spread = cues.std(axis=0)
    fit = LogisticRegression().fit(cues / spread, vehicle, sample_weight=weights)
    return KindModel(round(float(fit.intercept_[0]), 2), Cues(*(fit.coef_[0] / spread).round(2).tolist()))


def shares(seconds, kind):
    """Right, mistaken for the opposite kind, and unsure or other."""
    total, opposite = sum(seconds.values()), "vehicle" if kind == "person" else "person"
    return np.array([seconds[kind], seconds[opposite], seconds[None] + seconds["other"]]) / total


def cost():
    """The share of the kinds in the time of tracking a busy recording, without a video."""
    pipeline, began = vidtrack.Pipeline(), time.perf_counter()
    for _ in pipeline.run(vidtrack.open_video(video_of("pets09-s2l1")), keep_pictures=False):
        pass
    return pipeline.stopwatch.seconds["kinds"] / (time.perf_counter() - began)


def main(recordings=None):
    cameras = [camera for of_kind in CAMERAS.values() for camera in of_kind]
    recordings = recordings or {camera: list(map(Recording, camera.split())) for camera in cameras}
    if "--fit" in sys.argv:
        path, model = shipped_model("kinds.toml"), fitted(recordings)
        document = tomlkit.parse(path.read_text())
        document["bias"] = model.bias
        document["weights"].update(model.weights._asdict())
        path.write_text(tomlkit.dumps(document))
    rows = []
    for kind, cameras in CAMERAS.items():
        said = {}
        for camera in cameras:
            model = fitted(recordings, camera)
            said[camera] = sum((recording.said(model) for recording in recordings[camera]), Counter())
            print(camera, shares(said[camera], kind).round(2))
        pooled = shares(sum(said.values(), Counter()), kind)
        mean = np.mean([shares(seconds, kind) for seconds in said.values()], axis=0)
        rows.append(
            (f"{kind}, {len(cameras)}", *(f"{a:.1%} ({b:.1%})" for a, b in zip(pooled, mean, strict=True)))
        )
    publish("kinds", ["Kind, cameras", "Right", "Taken for the other", "Unsure or `other`"], rows)
    print(f"share of a run: {cost():.1%}")


if __name__ == "__main__":
    main()
