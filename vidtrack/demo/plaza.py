"""The empty scene: paving, a row of shops, trees and benches."""

from itertools import product

import cv2
import numpy as np

from vidtrack.demo import camera
from vidtrack.demo.camera import paint_face, paint_rod, rgb

SHADE = np.array([0.74, 0.66, 0.62])  # what is left of the light in a shadow: skylight is blue
_SHOPS_AT = 24.5
_SHOP_WIDTH = 5.6
_SHOPS = [  # wall, awning
    (0xC9B79C, 0x3F6F8F),
    (0xB9785C, 0x2F6B55),
    (0xE3D7BF, 0xB5423A),
    (0x8FA3A6, 0xD9A441),
    (0xC79A6B, 0x4A5A8C),
    (0xD8CDB8, 0x2F6B55),
]
_TREES = [(-9.2, 22.6), (-2.6, 22.6), (9.0, 22.6)]
_BENCHES = [(-5.9, 22.6), (5.9, 22.6)]


def plaza(rng: np.random.Generator) -> np.ndarray:
    """BGR, at the fine size."""
    image = _paving(rng)
    crowns = [_crown(x, y, rng) for x, y in _TREES]
    shadows = camera.blank(1)
    for (x, y), crown in zip(_TREES, crowns, strict=True):
        paint_rod(shadows, (x, y, 0), camera.shadow_of((x, y, 2.4)), 0.05, (255,))
        for place in camera.shadow_of(crown[::6]):
            paint_rod(shadows, place, place, 0.07, (255,))
    for x, y in [*_TREES, *_BENCHES]:
        paint_face(
            shadows,
            [(x - 0.6, y - 0.2, 0), (x + 1, y - 0.2, 0), (x + 1.2, y + 0.8, 0), (x, y + 0.8, 0)],
            (255,),
        )
    image = shaded(image, cv2.GaussianBlur(shadows, (0, 0), 3))
    for number, (wall, awning) in enumerate(_SHOPS):
        _shop(image, (number - len(_SHOPS) / 2) * _SHOP_WIDTH, wall, awning, rng)
    for x, y in _BENCHES:
        _bench(image, x, y)
    for (x, y), crown in zip(_TREES, crowns, strict=True):
        _tree(image, x, y, crown, rng)
    return image


def shaded(image: np.ndarray, shadows: np.ndarray) -> np.ndarray:
    light = np.round(255 - np.arange(256)[:, None] * (1 - SHADE)).astype(np.uint8)
    return cv2.multiply(image, cv2.LUT(cv2.merge([shadows] * 3), light[None]), scale=1 / 255)


def _paving(rng: np.random.Generator) -> np.ndarray:
    x, y = camera.floor_under_fine_pixels()
    row, down = np.divmod(y / 0.6, 1)
    column, across = np.divmod(x / 0.9 + row / 2, 1)
    tone = rng.normal(1, 0.028, (64, 64))[row.astype(int) % 64, column.astype(int) % 64]
    tone *= np.where((down < 0.04) | (across < 0.022), 0.84, 1)
    tone *= 1 + cv2.resize(rng.normal(0, 0.02, (14, 18)), x.shape[::-1], interpolation=cv2.INTER_CUBIC)
    tone *= rng.normal(1, 0.025, x.shape)
    from_centre = np.hypot(x - 0.5, y - 14.5)
    stone = np.full((*x.shape, 3), rgb(0xBDB5A6))
    stone[(from_centre < 1.3) | (abs(from_centre - 3.6) < 0.3)] = rgb(0xAD9480)
    stone[abs(y - 21.3) < 0.3] = rgb(0x9A978F)
    stone[y > 21.6] = rgb(0xB0ACA3)
    return (stone * tone[..., None]).clip(0, 255).astype(np.uint8)


def _shop(image: np.ndarray, left: float, wall: int, awning: int, rng: np.random.Generator) -> None:
    def panel(x0: float, x1: float, z0: float, z1: float, paint: np.ndarray) -> None:
        corners = [(x0, z0), (x1, z0), (x1, z1), (x0, z1)]
        paint_face(image, [(left + x, _SHOPS_AT, z) for x, z in corners], paint)

    panel(0, _SHOP_WIDTH, 0, 6, rgb(wall, 0.88))
    for x, z in product(np.arange(0, _SHOP_WIDTH - 0.2, 0.4), np.arange(0.3, 6, 0.2)):
        panel(x + 0.02, x + 0.4, z, z + 0.18, rgb(wall, rng.normal(1, 0.03)))
    panel(0, _SHOP_WIDTH, 0, 0.3, rgb(0x77736C))
    panel(0.3, _SHOP_WIDTH - 0.3, 1.9, 2.9, rgb(wall, 0.62))
    for x0, x1, z0, z1 in [
        (0.5, 2, 0.6, 2.4),
        (2, 3.5, 0.6, 2.4),
        (4, 5.1, 0.05, 2.4),
        (0.8, 2, 3.6, 5),
        (3.6, 4.8, 3.6, 5),
    ]:
        panel(x0, x1, z0, z1, rgb(0xECE6DA, 0.9))
        for step, z in enumerate(np.linspace(z0 + 0.07, z1 - 0.07, 9)[:-1]):
            panel(x0 + 0.07, x1 - 0.07, z, z1 - 0.07, rgb(0x55707F, 1.1 - 0.07 * step))
    for stripe, x in enumerate(np.arange(0.3, _SHOP_WIDTH - 0.5, 0.5)):
        colour, x0, x1 = 0xF1EBDD if stripe % 2 else awning, left + x, left + x + 0.5
        back, front = _SHOPS_AT, _SHOPS_AT - 0.9
        paint_face(
            image, [(x0, back, 3.1), (x1, back, 3.1), (x1, front, 2.65), (x0, front, 2.65)], rgb(colour)
        )
        paint_face(
            image,
            [(x0, front, 2.65), (x1, front, 2.65), (x1, front, 2.45), (x0, front, 2.45)],
            rgb(colour, 0.8),
        )


def _bench(image: np.ndarray, x: float, y: float) -> None:
    for end in (x - 0.75, x + 0.75):
        paint_rod(image, (end, y + 0.4, 0), (end, y + 0.45, 0.85), 0.03, rgb(0x2E3238))
        paint_rod(image, (end, y, 0), (end, y, 0.42), 0.03, rgb(0x2E3238))
    for back, z, light in [
        (0.45, 0.82, 0.9),
        (0.43, 0.66, 0.9),
        (0.34, 0.45, 1),
        (0.17, 0.45, 1.1),
        (0, 0.45, 1),
    ]:
        paint_rod(image, (x - 0.9, y + back, z), (x + 0.9, y + back, z), 0.045, rgb(0x94613A, light))


def _crown(x: float, y: float, rng: np.random.Generator) -> np.ndarray:
    """Where the leaves are: round the skins of a few boughs."""
    boughs = rng.normal((x, y, 3.0), (0.5, 0.35, 0.35), (12, 3))
    outward = rng.normal(size=(2400, 3))
    return boughs.repeat(200, axis=0) + 0.5 * outward / np.linalg.norm(outward, axis=1, keepdims=True)


def _tree(image: np.ndarray, x: float, y: float, crown: np.ndarray, rng: np.random.Generator) -> None:
    near, far = [(x - 0.6, y - 0.6), (x + 0.6, y - 0.6)], [(x + 0.6, y + 0.6), (x - 0.6, y + 0.6)]
    paint_face(image, [(*p, 0) for p in near] + [(*p, 0.4) for p in near[::-1]], rgb(0x85817A))
    paint_face(image, [(*p, 0.4) for p in near + far], rgb(0xCFCAC0))
    for place in rng.uniform((x - 0.45, y - 0.45, 0.42), (x + 0.45, y + 0.45, 0.55), (160, 3)):
        paint_rod(
            image, place, place, 0.05, rgb(0xE8A0B4 if rng.random() < 0.15 else 0x4F7F3C, rng.normal(1, 0.12))
        )
    paint_rod(image, (x, y, 0.55), (x, y, 2.8), 0.08, rgb(0x5A4634))
    for leaf in crown[np.argsort(-crown[:, 1])]:
        sunny = (leaf - crown.mean(axis=0)) @ (-0.17, -0.1, 0.3)
        paint_rod(image, leaf, leaf, 0.055, rgb(0x5C8A3E, max(0.4, rng.normal(0.92 + sunny, 0.09))))
