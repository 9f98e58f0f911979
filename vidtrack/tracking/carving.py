"""Sharing out one blob among the objects in it, by each one's own shape and colours.

`templates` are stacked `Appearance.template`s, and `boxes` has a row of edges for each.
"""

import numpy as np
from numpy import float32 as f32

from vidtrack.compiled import brief_kernel, helper, inlined, kernel
from vidtrack.detection.blobs import Bounds
from vidtrack.tracking.appearance import COLUMNS, ROWS, grid_of
from vidtrack.tracking.regions import SPARE

LUMA_SPREAD, CHROMA_SPREAD = 20.0, 8.0  # grey levels
ANY_COLOUR = f32(0.3)  # what foreground of the wrong colour is worth, against 1 for the right one
BACKGROUND_COST = f32(0.3)
EVIDENCE = 30.0  # the log-likelihood of a perfect fit, to set against the predicted place
SEARCH_REGION = 2.5  # standard deviations
OUTSKIRTS = 0.15  # of a box: how far beyond its grid an object may still own pixels


@inlined
def _likeness(luma: f32, u: f32, v: f32) -> f32:
    """From ANY_COLOUR to 1, given the differences between two colours."""
    distance = luma * luma * f32(LUMA_SPREAD**-2) + (u * u + v * v) * f32(CHROMA_SPREAD**-2)
    return ANY_COLOUR + (f32(1) - ANY_COLOUR) / (f32(1) + distance)


@helper
def _claims(
    template: np.ndarray, box: np.ndarray, picture: np.ndarray, mask: np.ndarray, window: Bounds
) -> np.ndarray:
    """How well an object explains each foreground pixel of a window; below zero, how far off it is."""
    left, top, cell_width, cell_height = grid_of((box[0], box[1], box[2], box[3]))
    claims = np.zeros((window[3] - window[1], window[2] - window[0]), np.float32)
    for y in range(window[1], window[3]):
        row = (y + 0.5 - top) / cell_height
        for x in range(window[0], window[2]):
            if not mask[y, x]:
                continue
            column = (x + 0.5 - left) / cell_width
            if 0 <= row < ROWS and 0 <= column < COLUMNS:
                r, c = np.uint32(row), np.uint32(column)
                cover = template[r, c, 0] + 0.05 * (1 - abs(2 * column / COLUMNS - 1))
                u, v = picture[1, y, x] - template[r, c, 2], picture[2, y, x] - template[r, c, 3]
                claim = cover * _likeness(picture[0, y, x] - template[r, c, 1], u, v)
            else:
                claim = -max(max(-row, row - ROWS) / ROWS, max(-column, column - COLUMNS) / COLUMNS)
            claims[y - window[1], x - window[0]] = claim
    return claims


@kernel
def fit_together(
    picture: np.ndarray, mask: np.ndarray, templates: np.ndarray, boxes: np.ndarray, spreads: np.ndarray
) -> np.ndarray:
    """Move each box in turn to where it explains most foreground that the others leave unexplained."""
    height, width = mask.shape
    fitted = boxes.copy()
    for me in range(len(boxes)):
        grid = left, top, cell_width, cell_height = grid_of(
            (boxes[me, 0], boxes[me, 1], boxes[me, 2], boxes[me, 3])
        )
        reach_x = int(min(SEARCH_REGION * spreads[me, 0], COLUMNS * cell_width)) + 1
        reach_y = int(min(SEARCH_REGION * spreads[me, 1], ROWS * cell_height / 3)) + 1
        window = (
            max(int(left) - reach_x - 1, 0),
            max(int(top) - reach_y - 1, 0),
            min(int(left + COLUMNS * cell_width) + reach_x + 1, width),
            min(int(top + ROWS * cell_height) + reach_y + 1, height),
        )
        if window[2] > window[0] and window[3] > window[1]:
            explained = _explained_by_others(picture, mask, templates, fitted, me, window)
            cells = _cells(templates[me], grid, window)
            pixels = _window_pixels(picture, explained, mask, window)
            right, down = _best_move(pixels, cells, (reach_x, reach_y), spreads[me])
            for side in range(4):
                fitted[me, side] = boxes[me, side] + (down if side % 2 else right)
    return fitted


@helper
def _explained_by_others(
    picture: np.ndarray, mask: np.ndarray, templates: np.ndarray, boxes: np.ndarray, me: int, window: Bounds
) -> np.ndarray:
    explained = np.zeros((window[3] - window[1], window[2] - window[0]), np.float32)
    for other in range(len(boxes)):
        left, top, right, bottom = boxes[other, 0], boxes[other, 1], boxes[other, 2], boxes[other, 3]
        if other != me and left < window[2] and right > window[0] and top < window[3] and bottom > window[1]:
            claims = _claims(templates[other], boxes[other], picture, mask, window)
            for y in range(claims.shape[0]):
                for x in range(claims.shape[1]):
                    explained[y, x] = max(explained[y, x], claims[y, x])
    return explained


@helper
def _cells(template: np.ndarray, grid: tuple[float, float, float, float], window: Bounds) -> np.ndarray:
    """Every other cell that the object usually covers, as a column: y and x in the window, cover, Y, U, V."""
    left, top, cell_width, cell_height = grid
    cells, count = np.empty((6, ROWS * COLUMNS), np.float32), 0
    for row in range(ROWS):
        for column in range(row % 2, COLUMNS, 2):
            cells[0, count] = np.floor(top + (row + 0.5) * cell_height) - window[1]
            cells[1, count] = np.floor(left + (column + 0.5) * cell_width) - window[0]
            for k in range(4):
                cells[2 + k, count] = template[row, column, k]
            count += template[row, column, 0] > 0.15
    whole_vectors = np.zeros((6, (count + 15) // 16 * 16), np.float32)  # the spare cells cover nothing
    for k in range(6):
        for i in range(count):
            whole_vectors[k, i] = cells[k, i]
    return whole_vectors


@helper
def _window_pixels(
    picture: np.ndarray, explained: np.ndarray, mask: np.ndarray, window: Bounds
) -> tuple[np.ndarray, np.ndarray]:
    """`explained`, with its background set to -1 in place, and each pixel's colour packed for one fetch."""
    colours = np.empty(explained.shape, np.int32)
    for row in range(explained.shape[0]):
        for column in range(explained.shape[1]):
            y, x = np.uint64(row + window[1]), np.uint64(column + window[0])
            explained[row, column] = explained[row, column] if mask[y, x] else f32(-1)
            colours[row, column] = picture[0, y, x] | picture[1, y, x] << 8 | picture[2, y, x] << 16
    return explained, colours


@helper
def _gain(pixels: tuple[np.ndarray, np.ndarray], cells: np.ndarray, right: int, down: int) -> f32:
    """What the object would explain, here, that nothing else does, as a share of the object."""
    height, width = f32(pixels[0].shape[0]), f32(pixels[0].shape[1])
    explained, colours = pixels[0].ravel(), pixels[1].ravel()
    gain, mass = f32(0), f32(1e-6)
    for i in range(cells.shape[1]):
        y, x, cover = cells[0, i] + f32(down), cells[1, i] + f32(right), cells[2, i]
        inside = (y >= 0) & (y < height) & (x >= 0) & (x < width)
        at = np.uint32(np.int32((y * width + x) * f32(inside)))
        colour, taken = colours[at], explained[at]
        luma, u, v = f32(np.uint8(colour)), f32(np.uint8(colour >> 8)), f32(np.uint8(colour >> 16))
        claim = max(cover * _likeness(luma - cells[3, i], u - cells[4, i], v - cells[5, i]) - taken, f32(0))
        gain += f32(inside) * (claim if taken >= 0 else -BACKGROUND_COST * cover * cover)
        mass += cover
    return gain / mass


@helper
def _best_move(
    pixels: tuple[np.ndarray, np.ndarray], cells: np.ndarray, reach: tuple[int, int], spread: np.ndarray
) -> tuple[int, int]:
    """The most probable move from the predicted place, searched from coarse steps to fine."""
    step = max(max(reach[0], reach[1]) // 3, 1)
    best, best_right, best_down, span_x, span_y = -1e9, 0, 0, reach[0] // step, reach[1] // step
    while step:
        from_right, from_down = best_right, best_down
        for down in range(from_down - span_y * step, from_down + span_y * step + 1, step):
            for right in range(from_right - span_x * step, from_right + span_x * step + 1, step):
                surprise = ((right / spread[0]) ** 2 + (down / spread[1]) ** 2) / 2
                if abs(right) <= reach[0] and abs(down) <= reach[1]:
                    score = EVIDENCE * _gain(pixels, cells, right, down) - surprise
                    if score > best:
                        best, best_right, best_down = score, right, down
        step, span_x, span_y = (step + 1) // 2 if step > 1 else 0, 1, 1
    return best_right, best_down


@brief_kernel
def share_out(
    picture: np.ndarray,
    labels: np.ndarray,
    label: int,
    bounds: Bounds,
    templates: np.ndarray,
    boxes: np.ndarray,
    names: np.ndarray,
    owners: np.ndarray,
) -> np.ndarray:
    """Write in `owners` the name of the best claimant of each pixel of a blob, or SPARE if none is near.

    Returns, per claimant, how many pixels it won, and how many of those no other could have explained.
    """
    claims = [_claims(templates[i], boxes[i], picture, labels, bounds) for i in range(len(boxes))]
    won = np.zeros((len(boxes), 2))
    for y in range(bounds[1], bounds[3]):
        for x in range(bounds[0], bounds[2]):
            if labels[y, x] != label:
                continue
            best, winner, contenders = -OUTSKIRTS, -1, 0
            for i in range(len(boxes)):
                claim = claims[i][y - bounds[1], x - bounds[0]]
                contenders += claim > 0.15
                if claim > best:
                    best, winner = claim, i
            owners[y, x] = SPARE if winner < 0 else names[winner]
            if winner >= 0:
                won[winner, 0] += 1
                won[winner, 1] += contenders <= 1
    return won
