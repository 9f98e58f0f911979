"""Simulated scenes, for what the real footage has too little of: plain shapes, posts, long waits, bags,
ghosts, clocks, moths, beams, rain and close-ups."""

from collections.abc import Callable
from functools import cache

import cv2
import numpy as np

from benchmarks.tracker.clips import Clip, kept
from tests.tracking.stage import HEIGHT, WIDTH, Actor, film, texture
from vidtrack.records import Blob, Box, Detector, Frame

SECONDS = 24
Effect = Callable[[np.ndarray, float], None]


def _actor(random: np.random.Generator, height: float, vehicle: bool) -> Actor:
    """It crosses the picture, and may wait or turn back on the way."""
    height *= random.uniform(0.92, 1.08)
    size = round(height * (random.uniform(1.2, 2.4) if vehicle else random.uniform(0.33, 0.5))), round(height)
    start, end = random.permutation([-size[0] / 2, WIDTH + size[0] / 2])
    speed = np.clip(height * random.uniform(0.6, 3 if vehicle else 1.5), 30, 250)
    row = random.uniform(max(size[1], 0.45 * HEIGHT), HEIGHT - 5)
    time, middle = random.uniform(0.5, SECONDS - 6), random.uniform(60, WIDTH - 60)
    path = {time: (start, row), (time := time + abs(middle - start) / speed): (middle, row)}
    if random.random() < 0.3:
        path[time := time + random.uniform(0.5, 10)] = middle, row
        end = random.choice([start, end])
    path[time + abs(end - middle) / speed] = end, np.clip(row + random.normal(0, 15), size[1], HEIGHT)
    colour = random.uniform(20, 235, 3) if random.random() < 0.7 else np.full(3, random.choice([40, 70, 225]))
    return Actor(tuple(colour.tolist()), path, size, figure=not vehicle and random.random() < 0.7)


def _obstacle(random: np.random.Generator) -> Effect:
    """A post, a pillar or a rail in front of everything."""
    x, y, scene = random.integers(80, 220), random.integers(100, 170), texture(1)
    post, rail = np.s_[:, x : x + random.choice([3, 5, 8, 35])], np.s_[y : y + random.integers(4, 12), 80:240]
    where = post if random.random() < 0.7 else rail

    def effect(image: np.ndarray, time: float) -> None:
        image[where] = scene[where]

    return effect


def _moths(random: np.random.Generator) -> Effect:
    flights = [
        (
            start,
            np.cumsum(random.normal(0, 45, (6, 2)), axis=0) + random.uniform(40, 220, 2),
            random.uniform(2, 9),
        )
        for start in random.uniform(0, SECONDS, 10)
    ]

    def effect(image: np.ndarray, time: float) -> None:
        for start, route, radius in flights:
            if 0 < time - start < 0.9:
                ends = [
                    [np.interp((time - start + lag) * 6, range(6), axis) for axis in route.T]
                    for lag in (0, 0.03)
                ]
                cover = cv2.line(
                    np.zeros(image.shape[:2], np.float32), *np.int32(ends), 0.8, round(2 * radius)
                )
                image += cv2.GaussianBlur(cover, None, radius / 2)[..., None] * (255 - image)

    return effect


def _beams(random: np.random.Generator) -> Effect:
    """Patches of light or shade that sweep the scene, or come and stay a while."""
    patches = [
        (
            start,
            random.uniform(40, 220, 2),
            random.normal(0, 50, 2) * random.integers(2),
            random.integers(15, 70, 2),
        )
        for start in random.uniform(0, SECONDS, 4)
    ]
    gain, softness = random.choice([-0.45, 0.7]), random.uniform(1, 8)

    def effect(image: np.ndarray, time: float) -> None:
        for start, place, velocity, axes in patches:
            if (strength := min(time - start, start + 4 - time, 1)) > 0:
                middle = np.int32(place + velocity * (time - start - 2))
                cover = cv2.ellipse(
                    np.zeros(image.shape[:2], np.float32), middle, axes, 20, 0, 360, strength, -1
                )
                image *= 1 + gain * cv2.GaussianBlur(cover, None, softness)[..., None]

    return effect


def _rain(random: np.random.Generator) -> Effect:
    def effect(image: np.ndarray, time: float) -> None:
        for x, y, length in random.integers((0, -40, 8), (WIDTH, HEIGHT, 70), (14, 3)).tolist():
            cv2.line(image, (x, y), (x + length // 8, y + length), (205, 205, 205), 1 + length // 28)

    return effect


def _passer(random: np.random.Generator, start: float) -> Callable[[float], list[tuple]]:
    """Someone close under the camera: the ellipses of a body, a head and swinging limbs at each time."""
    size, seconds, way = random.uniform(35, 110), random.uniform(0.8, 3), random.choice([-1, 1])
    x, (clothes, skin, shoes) = random.uniform(110, 210), random.uniform(20, 235, (3, 3)).tolist()

    def parts(time: float) -> list[tuple]:
        y = HEIGHT / 2 + way * (HEIGHT + 3.4 * size) * ((time - start) / seconds - 0.5)
        swing = np.sin((time - start) / seconds * 9) * size
        return [
            ((x - 0.35 * size, y + 1.1 * swing), (0.2 * size, 0.45 * size), shoes),
            ((x + 0.35 * size, y - 1.1 * swing), (0.2 * size, 0.45 * size), shoes),
            ((x - 1.2 * size, y - 0.6 * swing), (0.16 * size, 0.4 * size), skin),
            ((x + 1.2 * size, y + 0.6 * swing), (0.16 * size, 0.4 * size), skin),
            ((x, y), (size, 0.65 * size), clothes),
            ((x, y + way * 0.2 * size), (0.4 * size, 0.45 * size), skin),
        ]

    return parts


@cache
def close_up_clip(seed: int) -> Clip:
    def make() -> tuple:
        random, fps = np.random.default_rng(seed), (15, 25)[seed % 2]
        passers, cloth, rows = (
            [_passer(random, start) for start in (0.5, 4, 7.5)],
            texture(seed, -40, 40, grain=5),
            [],
        )

        def effect(image: np.ndarray, time: float) -> None:
            for identity, passer in enumerate(passers, 1):
                cover = np.zeros(image.shape[:2], np.uint8)
                for middle, axes, colour in passer(time):
                    for canvas, paint in (image, colour), (cover, 1):
                        cv2.ellipse(canvas, np.int32(middle), np.int32(axes), 0, 0, 360, paint, -1)
                if cover.any():
                    image += cover[..., None] * np.roll(cloth, round(passer(time)[4][0][1]), axis=0)
                    rows.append((round(time * fps) + 1, identity, *cv2.boundingRect(cover), 1, 1))

        return list(film([], 11, effect, fps)), {"truth": np.array(rows, float)}

    return kept(f"close-up-{seed}", make)


def _meeting(random: np.random.Generator, height: float) -> list[Actor]:
    """Two who meet, pause, and go on or back."""
    time, x, row = random.uniform(4, SECONDS - 5), random.uniform(110, 210), random.uniform(110, 225)
    pause, size, actors = random.uniform(0.2, 1.5), (round(0.37 * height), round(height)), []
    for start in -20, WIDTH + 20:
        place, end = (x + random.normal(0, 4), row + random.normal(0, 3)), random.choice([-20, WIDTH + 20])
        path = {time - 3: (start, row), time: place, time + pause: place, time + pause + 3: (end, row)}
        actors.append(Actor(tuple(random.uniform(20, 235, 3).tolist()), path, size))
    return actors


def _parked(random: np.random.Generator, height: float) -> Actor:
    """It is there from the first frame, and leaves a ghost."""
    place, leaves = (random.uniform(60, 260), random.uniform(100, 230)), random.uniform(1, 12)
    size = round(height * random.choice([0.4, 1.5])), round(height * 0.7)
    end = random.choice([-size[0], WIDTH + size[0]]), place[1]
    path = {0: place, leaves: place, leaves + abs(end[0] - place[0]) / random.uniform(35, 80): end}
    return Actor(tuple(random.uniform(20, 235, 3).tolist()), path, size, figure=False)


def _bag(random: np.random.Generator, owner: Actor) -> Actor:
    """It is carried to the middle of its owner's way, and left there."""
    size = tuple(round(owner.size[1] * share) for share in random.uniform(0.18, 0.3, 2))
    (start, (x, row)), (time, (middle, _)) = list(owner.path.items())[:2]
    behind = np.sign(x - middle) * (owner.size[0] + size[0]) * 0.45
    path = {start: (x + behind, row), time: (middle + behind, row), SECONDS: (middle + behind, row)}
    return Actor(tuple(random.uniform(20, 90, 3).tolist()), path, size, figure=False)


def _caption(random: np.random.Generator) -> Effect:
    """A burnt-in clock."""
    size, corner = random.uniform(0.45, 0.9), (random.choice([4, 170]), random.choice([22, 232]))
    digits = random.integers(3)

    def effect(image: np.ndarray, time: float) -> None:
        image[corner[1] - 21 : corner[1] + 5, corner[0] : corner[0] + 148] = 10
        cv2.putText(
            image_text := np.zeros(image.shape[:2], np.uint8),
            f"17:{time:05.{digits}f}",
            corner,
            0,
            size,
            235,
            2,
        )
        image += image_text[..., None]

    return effect


@cache
def simulated_clip(seed: int) -> Clip:
    def make() -> tuple:
        random = np.random.default_rng(seed)
        height, vehicles, fps = (
            random.uniform(32, 90),
            random.choice([0, 0, 0.4, 1]),
            random.choice([5, 10, 15]) if seed < 25 else 1 + seed % 2,
        )
        kinds = random.random(random.integers(2, 5)) < vehicles
        actors = [_actor(random, height * (0.6 if vehicle else 1), vehicle) for vehicle in kinds]
        actors += _meeting(random, height) * (not vehicles) + [_parked(random, height)] * (seed % 3 > 0)
        actors += [_bag(random, actors[0])] * (seed % 3 == 0)
        effects = [
            kind(random) for kind in (_obstacle, (_moths, _beams, _rain, _caption, _obstacle)[seed % 5])
        ]
        rows = []
        for index in range(SECONDS * fps):
            for identity, actor in enumerate(actors, 1):
                if box := actor.box(index / fps):
                    left, right = max(box[0], 0), min(box[0] + box[2], WIDTH)
                    rows += [(index + 1, identity, left, box[1], right - left, box[3], 1, 1)] * (
                        right - left > 2
                    )

        def all_effects(image: np.ndarray, time: float) -> None:
            for effect in effects:
                effect(image, time)

        return film(actors, SECONDS, all_effects, fps), {"truth": np.array(rows, float)}

    return kept(f"simulated-{seed}", make)


def simulated_detector(clip: Callable[[], Clip], seed: int) -> Detector:
    """The true boxes, shaken and sometimes missed, each object with its own confidence; and stray boxes."""
    random, truth, size = np.random.default_rng(seed), clip().truth, np.array(clip().size)
    usual = random.uniform(0.35, 0.95, int(truth[:, 1].max()) + 1)

    def detect(frame: Frame) -> list[Blob]:
        rows = truth[(truth[:, 0] == frame.number) & (random.random(len(truth)) < 0.9)]
        boxes = rows[:, 2:6] + random.normal(0, 0.04, (len(rows), 4)) * np.tile(rows[:, 4:6], 2)
        confidences = usual[rows[:, 1].astype(int)] + random.normal(0, 0.04, len(rows))
        blobs = [
            Blob(Box(*box), confidence) for box, confidence in zip(boxes.tolist(), confidences, strict=True)
        ]
        stray = Blob(Box(*random.random(2) * size, *random.choice(truth)[4:6]), random.uniform(0.2, 0.6))
        return blobs + [stray] * (random.random() < 0.3)

    return detect
