"""Small scripted scenes: actors on a textured floor, run through the real pipeline."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import groupby

import cv2
import numpy as np

import vidtrack

WIDTH, HEIGHT, FPS = 320, 240, 10
RED, BLUE, GREEN, YELLOW, DARK = (40, 40, 200), (200, 70, 30), (50, 170, 40), (30, 210, 220), (35, 35, 35)


def texture(seed, low=110, high=160, size=(WIDTH, HEIGHT), grain=8):
    random = np.random.default_rng(seed)
    coarse = random.uniform(low, high, (size[1] // grain + 2, size[0] // grain + 2, 1))
    coarse = coarse + random.uniform(-4, 4, (*coarse.shape[:2], 3))
    return cv2.resize(coarse.astype(np.float32), size, interpolation=cv2.INTER_CUBIC)


@dataclass
class Actor:
    """`path` maps times to the place of its foot. It is absent before the first and after the last."""

    colour: tuple
    path: dict
    size: tuple = (20, 56)
    figure: bool = True

    def box(self, time):
        if not min(self.path) <= time <= max(self.path):
            return None
        x, y = (np.interp(time, list(self.path), axis) for axis in zip(*self.path.values(), strict=True))
        return round(x - self.size[0] / 2), round(y - self.size[1]), *self.size

    def draw(self, image, time):
        left, top, width, height = self.box(time)
        neck = top + height // 6 if self.figure else top
        cv2.rectangle(image, (left, neck), (left + width - 1, top + height - 1), self.colour, -1)
        cv2.line(image, (left, top + height // 2), (left + width - 1, top + height // 2), DARK, 2)
        if self.figure:
            cv2.rectangle(image, (left + width // 3, top), (left + 2 * width // 3, neck), (40, 60, 90), -1)


def film(actors, seconds, effect=None, fps=FPS, noise=2.0):
    """`effect(image, time)` may change or replace each float picture."""
    floor = texture(1)
    grain = np.random.default_rng(2).normal(0, noise, (7, HEIGHT, WIDTH, 1)).astype(np.float32)
    for index in range(round(seconds * fps)):
        time, image = index / fps, floor.copy()
        present = [actor for actor in actors if actor.box(time)]
        for actor in sorted(present, key=lambda actor: actor.box(time)[1] + actor.size[1]):
            actor.draw(image, time)
        if effect and (changed := effect(image, time)) is not None:
            image = changed
        image = np.clip(image + np.roll(grain[index % 7], index * 13, axis=1), 0, 255).astype(np.uint8)
        yield vidtrack.frame_from_image(image, time, index + 1)


@dataclass
class Story:
    results: list
    tracks: dict = field(default_factory=lambda: defaultdict(list))  # id: [(time, track)]

    def __post_init__(self):
        for result in self.results:
            for track in result.tracks:
                self.tracks[track.id].append((result.time, track))

    @property
    def events(self):
        return [event for result in self.results for event in result.events if event.type in TRACKING_EVENTS]

    def states(self, identity):
        return [str(state) for state, _ in groupby(track.state for _, track in self.tracks[identity])]

    def at(self, time):
        return min(self.results, key=lambda result: abs(result.time - time))

    def on(self, actor, time):
        """The track that covers an actor, which must exist."""
        best = max(self.at(time).tracks, key=lambda track: overlap(track.box, actor.box(time)))
        assert overlap(best.box, actor.box(time)) > 0.5, (time, best.box, actor.box(time))
        return best


TRACKING_EVENTS = ("new", "exit", "occlusion", "split")


def overlap(a, b):
    across = max(min(a[0] + a[2], b[0] + b[2]) - max(a[0], b[0]), 0)
    shared = across * max(min(a[1] + a[3], b[1] + b[3]) - max(a[1], b[1]), 0)
    return shared / (a[2] * a[3] + b[2] * b[3] - shared)


def watch(frames, **options):
    pipeline = vidtrack.Pipeline(**options)
    return Story([pipeline.process(frame) for frame in frames])


class Recorded:
    """Frames as a recording, so that the pipeline looks ahead in them."""

    live = False

    def __init__(self, frames):
        self._frames = list(frames)

    def __iter__(self):
        return iter(self._frames)

    def opening(self, seconds):
        return (frame for frame in self if frame.time < seconds)

    def samples(self, count, seconds):
        return [self._frames[i].picture for i in np.linspace(0, len(self._frames) - 1, count).astype(int)]


def replay(frames, **options):
    return Story(list(vidtrack.Pipeline(**options).run(Recorded(frames))))


def walker(colour, start, end, y, **looks):
    """Crosses from one (time, x) to another."""
    return Actor(colour, {start[0]: (start[1], y), end[0]: (end[1], y)}, **looks)
