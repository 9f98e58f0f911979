"""Tracking with a neural detector on the 14 scenes. VIDTRACK_DETECTOR names the model.

The network's answers are kept in `build/`.
"""

import os
import pickle
import time
from functools import cached_property

import numpy as np

import vidtrack
from benchmarks.footage import video_of
from benchmarks.kinds import unseen_tracker
from benchmarks.measure import DATA, PROJECT, publish
from benchmarks.tracker.cameras import SCENES
from benchmarks.tracker.clips import tracking_clip
from benchmarks.tracker.running import pipeline_with, quick_hota, results_of
from vidtrack.evaluation.matching import mot_rows
from vidtrack.neural.detector import NeuralDetector
from vidtrack.neural.network import Network
from vidtrack.settings.detector import DetectorSettings


class Remembering:
    """Stands in for the network on a clip of reduced pictures. `frame` is the one that is being tracked."""

    def __init__(self, network, scene):
        self._network, self._scene, self.input_size = network, scene, network.input_size
        self._path = PROJECT / "build" / "answers" / f"{network.path.stem}-{scene}.pickle"
        self._answers = pickle.loads(self._path.read_bytes()) if self._path.exists() else {}
        self.frame = self.searches = self.seconds = 0

    @cached_property
    def _pictures(self):
        return [frame.picture for frame in vidtrack.open_video(video_of(self._scene))]

    def search(self, _, window):
        began, key = time.process_time(), (self.frame, *window)
        if key not in self._answers:
            self._answers[key] = self._network.search(self._pictures[self.frame], window)
        self.searches, self.seconds = self.searches + 1, self.seconds + time.process_time() - began
        return self._answers[key]

    def save(self):
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._path.write_bytes(pickle.dumps(self._answers))


class _Told:
    """A clip that tells the stand-in which frame is at hand."""

    live = False

    def __init__(self, clip, network):
        self._clip, self._network = clip, network
        self.samples, self.opening = clip.samples, clip.opening

    def frames(self, *_, **__):
        for frame, source in zip(self._clip, self._clip.order.tolist(), strict=True):
            self._network.frame = source
            yield frame


def hota_alone(scene, live):
    clip = tracking_clip(scene).warm() if live else tracking_clip(scene)
    return quick_hota(clip, mot_rows(results_of(clip, unseen_tracker(scene), causal=live)))


def run(network, scene, live):
    """HOTA, searches for each frame, and the CPU seconds for each frame of all but the network."""
    clip, stand_in = tracking_clip(scene), Remembering(network, scene)
    clip = clip.warm() if live else clip
    pipeline, source = pipeline_with(unseen_tracker(scene), causal=live), _Told(clip, stand_in)
    pipeline._neural, pipeline._frames = NeuralDetector(stand_in, DetectorSettings()), source.frames
    began = time.process_time()
    rows = mot_rows(pipeline.run(source, keep_pictures=False))
    seconds = time.process_time() - began - stand_in.seconds
    stand_in.save()
    return quick_hota(clip, rows), stand_in.searches / len(clip.times), seconds / len(clip.times)


def seconds_a_search(network):
    with vidtrack.open_video(video_of("pets09-s2l1")) as video:
        picture = next(iter(video)).picture
    began = time.process_time()
    for _ in range(20):
        network.search(picture, (0, 0, *picture.size))
    return (time.process_time() - began) / 20


def cost_when_empty(model):
    """The CPU time of trees in wind with the detector, over that without. Loading it is left out."""

    def seconds(**tables):
        pipeline, began = vidtrack.Pipeline(vidtrack.Settings(**tables)), time.process_time()
        for _ in pipeline.run(vidtrack.open_video(DATA / "clips/empty-trees.mp4"), keep_pictures=False):
            pass
        return time.process_time() - began

    fused, alone = np.min([(seconds(detector={"model": model}), seconds()) for _ in range(3)], axis=0)
    return fused / alone


def main(model):
    network, figures = Network(model), {}
    search = seconds_a_search(network)
    for scene in SCENES:
        alone = hota_alone(scene, live=True), hota_alone(scene, live=False)
        on_file, searches, seconds = run(network, scene, live=False)
        figures[scene] = *alone, run(network, scene, live=True)[0], on_file, searches + seconds / search
    figures["Mean"] = np.mean(list(figures.values()), axis=0)
    rows = [
        (name, f"{live:.1f} ({live_alone:.1f})", f"{file:.1f} ({file_alone:.1f})", f"{cost:.2f}")
        for name, (live_alone, file_alone, live, file, cost) in figures.items()
    ]
    publish("detector", ["Scene", "Live", "File", "CPU time"], rows)
    print(f"CPU time on an empty scene, over that without a detector: {cost_when_empty(model):.2f}")


if __name__ == "__main__":
    if "VIDTRACK_DETECTOR" in os.environ:
        main(os.environ["VIDTRACK_DETECTOR"])
    else:
        print("skipped: set VIDTRACK_DETECTOR to the file of YOLOX-Nano")
