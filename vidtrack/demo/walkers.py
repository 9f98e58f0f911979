"""Who walks where, and what a walking figure looks like."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vidtrack.demo import camera
from vidtrack.demo.camera import paint_rod, rgb
from vidtrack.records import Box

_STRIDE = 1.45  # metres for two steps
_EASING = np.linspace(-0.5, 0.5, 21)  # seconds over which a walker turns, starts or stops
_UP = np.array([0.0, 0.0, 1.0])


class Rod(NamedTuple):
    start: np.ndarray
    end: np.ndarray
    radius: float
    colour: int


class Looks(NamedTuple):
    shirt: int
    stripe: int
    trousers: int
    skin: int
    hair: int


@dataclass(frozen=True)
class Walker:
    route: tuple[tuple[float, float, float], ...]  # seconds, x, y
    height: float
    looks: Looks

    def place(self, time: float) -> np.ndarray:
        times, xs, ys = np.transpose(self.route)
        return np.array(
            [np.interp(time + _EASING, times, xs).mean(), np.interp(time + _EASING, times, ys).mean(), 0]
        )

    def rods(self, time: float) -> list[Rod]:
        """The figure, in the order in which to paint it."""
        place, forward, scale = self.place(time), self._facing(time), self.height / 1.75
        left, looks = np.cross(_UP, forward), self.looks
        speed = 10 * math.dist(self.place(time - 0.05), self.place(time + 0.05))
        phase, effort = 2 * math.pi * self._distance_walked(time) / _STRIDE, min(1.0, speed / 1.2)
        sway = 0.015 * math.sin(1.7 * time + 40 * self.height)

        def at(ahead: float, aside: float, up: float) -> np.ndarray:
            return place + scale * (ahead * forward + (aside + sway * up) * left + up * _UP)

        legs, arms = [], []
        for side in (1, -1) if left[1] > 0 else (-1, 1):  # the far side first
            swing, lift = side * effort * math.sin(phase), effort * max(0.0, side * math.cos(phase))
            knee = at(0.19 * swing + 0.12 * lift, 0.1 * side, 0.5)
            ankle = at(0.33 * swing - 0.08 * lift, 0.1 * side, 0.09 + 0.1 * lift)
            elbow, hand = at(-0.1 * swing, 0.25 * side, 1.13), at(0.06 - 0.24 * swing, 0.26 * side, 0.88)
            legs += [
                Rod(knee, ankle, 0.066, looks.trousers),
                Rod(at(0, 0.09 * side, 0.92), knee, 0.088, looks.trousers),
                Rod(ankle - 0.04 * _UP, ankle - 0.04 * _UP + 0.13 * forward, 0.05, 0x26262B),
            ]
            arms.append(
                [Rod(elbow, hand, 0.042, looks.skin), Rod(at(0, 0.2 * side, 1.4), elbow, 0.056, looks.shirt)]
            )
        body = [
            Rod(at(0, -0.065, up), at(0, 0.065, up), 0.125, looks.stripe if band % 3 == 1 else looks.shirt)
            for band, up in enumerate(np.linspace(1.0, 1.36, 7))
        ]
        face = Rod(at(0.025, 0, 1.6), at(0.025, 0, 1.63), 0.092, looks.skin)
        hair = Rod(at(-0.035, 0, 1.63), at(0, 0, 1.67), 0.088, looks.hair)
        return [
            *arms[0],
            *legs,
            *body,
            *arms[1],
            Rod(at(0, 0, 1.48), at(0, 0, 1.55), 0.045, looks.skin),
            face,
            hair,
        ]

    def _distance_walked(self, time: float) -> float:
        times, places = np.array(self.route)[:, 0], np.array(self.route)[:, 1:]
        walked = np.cumsum([0, *np.linalg.norm(np.diff(places, axis=0), axis=1)])
        return float(np.interp(time + _EASING, times, walked).mean())

    def _facing(self, time: float) -> np.ndarray:
        """The way last walked."""
        steps = (self.place(time + 0.1) - self.place(time - ago) for ago in range(1, 30))
        step = next((step for step in steps if np.linalg.norm(step) > 0.1), np.array([1.0, 0, 0]))
        return step / np.linalg.norm(step)


def paint_figure(image: np.ndarray, rods: list[Rod]) -> None:
    for start, end, radius, colour in rods:
        sunward = radius * np.array([-0.25, 0, 0.05])
        paint_rod(image, start, end, radius, rgb(colour, 0.78))
        paint_rod(image, start + sunward, end + sunward, 0.72 * radius, rgb(colour))


def paint_shadow(shadows: np.ndarray, rods: list[Rod]) -> None:
    for start, end, radius, _ in rods:
        paint_rod(shadows, camera.shadow_of(start), camera.shadow_of(end), 0.7 * radius, (230,))


def box_of(rods: list[Rod]) -> Box | None:
    """The part of the figure's box that is in the picture, whatever hides it."""
    ends = camera.pixels([(rod.start, rod.end) for rod in rods])
    reach = np.array([rod.radius for rod in rods])[:, None, None] * camera.pixels_per_metre(rods[0].start)
    low, high = (ends - reach).min(axis=(0, 1)), (ends + reach).max(axis=(0, 1))
    seen_low, seen_high = low.clip(0, camera.SIZE), high.clip(0, camera.SIZE)
    if (seen_high - seen_low).prod() < 0.3 * (high - low).prod():
        return None
    return Box(*seen_low, *(seen_high - seen_low))


SECONDS = 24
WALKERS = (
    # Two who meet, talk and part.
    Walker(
        ((0.3, -9.4, 13), (3.6, -6.4, 13.7), (6.4, -4.2, 13.9), (14.5, -4.2, 13.9), (20.5, -11.5, 16.5)),
        1.8,
        Looks(0xC8372D, 0x9E2A22, 0x2B3A55, 0xE0B090, 0x3A2A1E),
    ),
    Walker(
        ((0.5, 0.6, 6.2), (5.8, -0.8, 12.8), (7.8, -3.1, 13.7), (14.5, -3.1, 13.7), (23.5, 8.8, 11.6)),
        1.68,
        Looks(0xF0B429, 0x7A4B12, 0x3C3C44, 0x8D5A3B, 0x17120F),
    ),
    # A pair who walk side by side.
    Walker(
        ((2, 12.2, 19.2), (8, 5.6, 16.2), (14, 2.6, 10.2), (18, 1.2, 5.6)),
        1.84,
        Looks(0x1F6FC4, 0xE9EEF5, 0x4A4036, 0xC68A62, 0x221A14),
    ),
    Walker(
        ((2, 12.9, 18.5), (8, 6.3, 15.7), (14, 3.5, 10.0), (18, 2.1, 5.4)),
        1.66,
        Looks(0x8E3FA8, 0x6B2C82, 0x1E2230, 0xF0C6A8, 0xA8652A),
    ),
    # Two who cross, one hiding the other.
    Walker(
        ((3, -12.6, 19.3), (21.5, 12.6, 19.3)), 1.76, Looks(0x1E9A6A, 0x14583F, 0x2F3540, 0xB87850, 0x15110E)
    ),
    Walker(
        ((5.5, 12.4, 18.4), (22.5, -12.4, 18.6)),
        1.82,
        Looks(0xEE6F1E, 0xFBE3C8, 0x27406B, 0xE8BC9A, 0x6B5A48),
    ),
)
