"""The scene's zones and lines, drawn on the picture."""

import numpy as np

from vidtrack.output.drawing.canvas import Canvas
from vidtrack.output.drawing.palette import AMBER, GREY, SKY, Colour
from vidtrack.records import Point, Size
from vidtrack.scene import Scene

_ARROW = 0.035  # of the picture's height


def draw_outlines(canvas: Canvas, scene: Scene, picture: Size) -> list[tuple[str, Point, Colour]]:
    """Returns the names to put up, which wait until the objects' labels have their places."""
    names = []
    for zone in scene.zones:
        if (corners := scene.to_pixels(zone.polygon, picture)) is not None:
            colour = GREY if zone.private or zone.ignore else SKY
            canvas.path(corners, colour, max(1, canvas.stroke - 1), closed=True)
            names.append((zone.name, _upper_left(corners), colour))
    for line in scene.lines:
        if (ends := scene.to_pixels((line.start, line.end), picture)) is not None:
            canvas.path(ends, AMBER, canvas.stroke)
            canvas.path(_inward_arrow(ends, _ARROW * picture[1]), AMBER, canvas.stroke)
            names.append((line.name, _upper_left(ends), AMBER))
    return names


def _upper_left(points: np.ndarray) -> Point:
    x, y = min(points.tolist(), key=sum)
    return x, y


def _inward_arrow(ends: np.ndarray, length: float) -> np.ndarray:
    """From the middle of a line, the way that counts as "in"."""
    along = (ends[1] - ends[0]) * length / max(float(np.linalg.norm(ends[1] - ends[0])), 1e-9)
    inward = np.array([-along[1], along[0]])
    shape = np.array([(0, 0), (0, 1), (-0.3, 0.6), (0, 1), (0.3, 0.6)])
    return ends.mean(axis=0) + shape @ [along, inward]
