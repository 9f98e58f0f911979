"""Which footage the tracker is fitted on. All that one camera filmed is left out together."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from benchmarks.measure import DATA
from benchmarks.tracker.clips import Clip, mask_clip, nuisance_clip, tracking_clip, zoomed_clip
from benchmarks.tracker.simulation import close_up_clip, simulated_clip, simulated_detector
from vidtrack.detection.boxes import BoxesFromFile
from vidtrack.records import Detector

SCENES = {
    "pets09-s2l1": "pets",
    "pets09-s2l2": "pets",
    "towncentre": "town",
    "caviar-corridor": "mall",
    "caviar-walkbyshop": "mall",
    "caviar-walk1": "lobby",
    "caviar-walk3": "lobby",
    "doorway-2": "doorway",
    "doorway-4": "doorway",
    "doorway-6": "doorway",
    "kitti-17": "kitti",
    "tud-stadtmitte": "tud",
    "tud-campus": "tud",
    "sbi-highway2": "motorway",
}
DETECTED = ("pets09-s2l1", "kitti-17", "tud-stadtmitte", "tud-campus")
# By the camera whose background each was drawn over.
NUISANCES = dict.fromkeys(
    ("rain", "insects", "headlights", "tree_shadows", "sun", "ptz", "slow_rate", "night_noise", "post"),
    "pets",
) | {"focus": "station", "linger": "station", "fast_cars": "station"}
OTHERS = "others"  # never scored, and so never left out
MASKS = dict.fromkeys(("highway", "cast-shadows", "trees-in-wind", "water"), OTHERS)
MASKS["shaking-camera"] = NUISANCES["fast_cars"]
ZOOMS = (
    ("pets09-s2l1", 4, False),
    ("caviar-corridor", 2.5, True),
    ("caviar-walkbyshop", 2.5, False),
    ("caviar-walk3", 3, True),
    ("caviar-walk3", 6, False),
    ("kitti-17", 1.8, False),
    ("sbi-highway2", 2.5, True),
)


class Sample(NamedTuple):
    name: str
    camera: str
    clip: Callable[[], Clip]
    weight: float = 1.0
    detector: Callable[[], Detector] | None = None


def cold(scene: str) -> Clip:
    return tracking_clip(scene)


def warm(scene: str) -> Clip:
    return tracking_clip(scene).warm()


def slow(scene: str) -> Clip:
    """At 2 to 8 frames a second."""
    return tracking_clip(scene).warm().thinned(4).grey()


def samples() -> list[Sample]:
    found = [
        Sample(f"{way.__name__} {scene}", camera, partial(way, scene), weight)
        for scene, camera in SCENES.items()
        for way, weight in ((cold, 1), (warm, 1.5), (slow, 0.3))
    ]
    found += [Sample(f"nuisance {n}", NUISANCES[n], partial(nuisance_clip, n), 0.7) for n in NUISANCES]
    found += [Sample(f"masks {n}", MASKS[n], partial(mask_clip, n), 0.8) for n in MASKS]
    found += [Sample(f"zoomed {z[0]} {z[1]}", SCENES[z[0]], partial(zoomed_clip, *z), 0.7) for z in ZOOMS]
    found += [Sample(f"simulated {n}", OTHERS, partial(simulated_clip, n), 0.35) for n in range(33)]
    return found + [Sample(f"close-up {n}", OTHERS, partial(close_up_clip, n), 0.3) for n in range(6)]


def published_detector(scene: str) -> Detector:
    return BoxesFromFile(DATA / "tracking" / scene / "det.txt")


def detected_samples() -> list[Sample]:
    """Four scenes come with a detector's boxes. Some others get simulated ones, which are weaker."""
    real = [
        Sample(
            f"detected {scene}", SCENES[scene], partial(cold, scene), 1, partial(published_detector, scene)
        )
        for scene in DETECTED
    ]
    clips = {
        scene: partial(cold, scene)
        for scene in ("towncentre", "caviar-corridor", "doorway-4", "sbi-highway2")
    }
    clips |= {f"{seed}": partial(simulated_clip, seed) for seed in range(4)}
    return real + [
        Sample(
            f"made-up {name}", SCENES.get(name, OTHERS), clip, 0.3, partial(simulated_detector, clip, seed)
        )
        for seed, (name, clip) in enumerate(clips.items())
    ]
