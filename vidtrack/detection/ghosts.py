"""Ghosts: places where the background model holds an object that is not there.

Where picture and model differ, the one that holds the object has an edge along the outline of the
difference, and the other runs on smoothly.
"""

import numpy as np

from vidtrack.compiled import helper, kernel

EDGE_RATIO = 1.5  # how much stronger the model's edges must be than the picture's
SETTLED_LESSONS = 9
MIN_STILL_SHARE = 0.85
MIN_FREE_OUTLINE = 0.3  # only outline that borders on plain background says anything
_STEPS = ((0, 1), (0, -1), (1, 0), (-1, 0))


@kernel
def find_ghosts(
    picture: np.ndarray, model: np.ndarray, differs: np.ndarray, stillness: np.ndarray, settled_ratio: float
) -> np.ndarray:
    """The part of the mask `differs` where `picture`, not `model`, shows the background.

    `settled_ratio` stands in for EDGE_RATIO where nothing has stirred for SETTLED_LESSONS.
    """
    height, width = differs.shape
    ghosts = np.zeros((height, width), np.uint8)
    patches = np.zeros((height, width), np.int32)
    pixels = np.empty((height * width, 2), np.int32)
    patch = 0
    for y in range(height):
        busy = np.uint8(0)
        for x in range(width):
            busy |= differs[y, x]
        for x in range(width if busy else 0):
            if differs[y, x] and not patches[y, x]:
                patch += 1
                area = _flood(picture, model, differs, y, x, patch, patches, pixels)
                if _is_ghost(picture, model, differs, stillness, patches, pixels[:area], settled_ratio):
                    for i in range(area):
                        ghosts[pixels[i, 0], pixels[i, 1]] = 255
    return ghosts


@helper
def _flood(
    picture: np.ndarray,
    model: np.ndarray,
    differs: np.ndarray,
    y: int,
    x: int,
    patch: int,
    patches: np.ndarray,
    pixels: np.ndarray,
) -> int:
    """List the connected pixels that differ the same way, as an object and its own ghost do not."""
    height, width = differs.shape
    brighter = picture[0, y, x] > model[0, y, x]
    patches[y, x], pixels[0, 0], pixels[0, 1] = patch, y, x
    done, area = 0, 1
    while done < area:
        for down, right in _STEPS:
            y, x = pixels[done, 0] + down, pixels[done, 1] + right
            open_ = 0 <= y < height and 0 <= x < width and differs[y, x] and not patches[y, x]
            if open_ and (picture[0, y, x] > model[0, y, x]) == brighter:
                patches[y, x], pixels[area, 0], pixels[area, 1] = patch, y, x
                area += 1
        done += 1
    return area


@helper
def _is_ghost(
    picture: np.ndarray,
    model: np.ndarray,
    differs: np.ndarray,
    stillness: np.ndarray,
    patches: np.ndarray,
    pixels: np.ndarray,
    settled_ratio: float,
) -> bool:
    height, width = differs.shape
    area, still, settled = len(pixels), 0, 0
    for i in range(area):
        still += stillness[pixels[i, 0], pixels[i, 1]] > 0
        settled += stillness[pixels[i, 0], pixels[i, 1]] >= SETTLED_LESSONS
    if still < MIN_STILL_SHARE * area:
        return False
    outline = free = in_picture = in_model = 0.0
    for i in range(area):
        y, x = pixels[i, 0], pixels[i, 1]
        if not (2 <= y < height - 2 and 2 <= x < width - 2):
            continue
        for down, right in _STEPS:
            if patches[y + down, x + right] == patches[y, x]:
                continue
            outline += 1
            out_y, out_x = y + 2 * down, x + 2 * right
            if differs[out_y, out_x]:
                continue
            inwards = patches[y - down, x - right] == patches[y, x]
            in_y, in_x = y - down * inwards, x - right * inwards
            seen = held = 0.0
            for plane in range(3):
                seen += abs(float(picture[plane, in_y, in_x]) - float(picture[plane, out_y, out_x]))
                held += abs(float(model[plane, in_y, in_x]) - float(model[plane, out_y, out_x]))
            free += 1
            in_picture += seen / (seen + held + 5)
            in_model += held / (seen + held + 5)
    if free <= MIN_FREE_OUTLINE * outline:
        return False
    if settled >= MIN_STILL_SHARE * area:
        return in_model > settled_ratio * in_picture
    # A thin line that has merely moved with the camera would pass for a ghost.
    return in_model > EDGE_RATIO * in_picture + 2 and area > 1.2 * outline
