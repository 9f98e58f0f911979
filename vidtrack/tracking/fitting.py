"""Fitting each target that shares a blob to the foreground, by its own shape and colours."""

import math

import numpy as np
from numpy import float32 as f32

from vidtrack.compiled import helper, inlined, kernel
from vidtrack.detection.blobs import Bounds
from vidtrack.tracking.appearance import COLUMNS, ROWS, grid_of
from vidtrack.tracking.edges import edges_of, extent, gaps, moved, pixels_of, scale, store
from vidtrack.tracking.model import Tuning, Tunings
from vidtrack.tracking.motion import X, Y
from vidtrack.tracking.targets import Target

COVERS = 0.15  # a claim or a cell with less than this is not the object's
SEARCH_REGION = 2.5  # standard deviations
Colours = tuple[f32, f32, f32]  # the precision of luma and of chroma, and what a wrong colour is worth


@helper
def colour_terms(tuning: Tuning) -> Colours:
    return f32(tuning.luma_sigma**-2), f32(tuning.chroma_sigma**-2), f32(tuning.any_colour)


@inlined
def _likeness(luma: f32, u: f32, v: f32, terms: Colours) -> f32:
    return terms[2] + (f32(1) - terms[2]) / (f32(1) + luma * luma * terms[0] + (u * u + v * v) * terms[1])


@helper
def claims_of(
    target: Target, picture: np.ndarray, labels: np.ndarray, window: Bounds, terms: Colours
) -> np.ndarray:
    """How well a target explains each foreground pixel of a window; below zero, how many pixels off it is."""
    left, top, cell_width, cell_height = grid_of(edges_of(target.box))
    template = target.template
    claims = np.zeros((window[3] - window[1], window[2] - window[0]), np.float32)
    for y in range(window[1], window[3]):
        row = (y + 0.5 - top) / cell_height
        for x in range(window[0], window[2]):
            if not labels[y, x]:
                continue
            column = (x + 0.5 - left) / cell_width
            if 0 <= row < ROWS and 0 <= column < COLUMNS:
                r, c = np.uint32(row), np.uint32(column)
                cover = template[r, c, 0] + COVERS / 3 * (1 - abs(2 * column / COLUMNS - 1))
                u, v = picture[1, y, x] - template[r, c, 2], picture[2, y, x] - template[r, c, 3]
                claim = cover * _likeness(picture[0, y, x] - template[r, c, 1], u, v, terms)
            else:
                claim = -max(max(-row, row - ROWS) * cell_height, max(-column, column - COLUMNS) * cell_width)
            claims[y - window[1], x - window[0]] = claim
    return claims


@kernel
def fit_shapes(
    targets: np.ndarray, links: np.ndarray, picture: np.ndarray, labels: np.ndarray, tunings: Tunings
) -> None:
    """Move each box, nearest first, to where it explains most foreground that the others leave."""
    tuning = tunings[0]
    crowd = _sharing(targets, links)
    for me in crowd:
        target = targets[me]
        box = edges_of(target.box)
        (width, height), slack = extent(box), (tuning.fit_slack * scale(box)) ** 2
        sigmas = math.sqrt(target.covariance[X, X] + slack), math.sqrt(target.covariance[Y, Y] + slack)
        reach = (
            int(min(SEARCH_REGION * sigmas[0], width)) + 1,
            int(min(SEARCH_REGION * sigmas[1], height / 3)) + 1,
        )
        left, top, cell_width, cell_height = grid_of(box)
        right, bottom = left + COLUMNS * cell_width, top + ROWS * cell_height
        searched = left - reach[0], top - reach[1], right + reach[0], bottom + reach[1]
        window = pixels_of(searched, labels.shape)
        explained = np.zeros((window[3] - window[1], window[2] - window[0]), np.float32)
        if not explained.size:
            continue
        for other in crowd:
            if other != me and max(gaps(edges_of(targets[other].box), searched)) < 0:
                _explain(explained, targets[other], picture, labels, window, colour_terms(tuning))
        pixels = _window_pixels(picture, explained, labels, window)
        across, down = _best_move(pixels, _cells(target, window), reach, sigmas, tuning)
        store(target.box, moved(box, float(across), float(down)))


@helper
def _sharing(targets: np.ndarray, links: np.ndarray) -> np.ndarray:
    """The targets that share a blob, those with the lowest feet first."""
    counts, crowd, count = np.zeros(links.shape[1]), np.empty(len(targets), np.int64), 0
    for row in range(len(targets)):
        for blob in range(len(counts)):
            counts[blob] += links[row, blob] > 0
    for row in range(len(targets)):
        shares = False
        for blob in range(len(counts)):
            shares |= links[row, blob] > 0 and counts[blob] > 1
        if shares:
            at = count
            while at and targets[crowd[at - 1]].box[3] < targets[row].box[3]:
                crowd[at], at = crowd[at - 1], at - 1
            crowd[at], count = row, count + 1
    return crowd[:count]


@helper
def _explain(
    explained: np.ndarray,
    target: Target,
    picture: np.ndarray,
    labels: np.ndarray,
    window: Bounds,
    terms: Colours,
) -> None:
    left, top, right, bottom = within(window, target, 0.0, labels.shape)
    claims = claims_of(target, picture, labels, (left, top, right, bottom), terms)
    for y in range(claims.shape[0]):
        line = explained[top - window[1] + y, left - window[0] :]
        for x in range(claims.shape[1]):
            line[x] = max(line[x], claims[y, x])


@helper
def within(window: Bounds, target: Target, reach: float, shape: tuple[int, int]) -> Bounds:
    """The part of a window that is within `reach` pixels of a target's grid."""
    left, top, cell_width, cell_height = grid_of(edges_of(target.box))
    grid = left - reach, top - reach, left + COLUMNS * cell_width + reach, top + ROWS * cell_height + reach
    x0, y0, x1, y1 = pixels_of(grid, shape)
    x0, y0 = max(x0, window[0]), max(y0, window[1])
    return x0, y0, max(min(x1, window[2]), x0), max(min(y1, window[3]), y0)


@helper
def _cells(target: Target, window: Bounds) -> np.ndarray:
    """Every other cell that the target usually covers, as a column: y and x in the window, cover, Y, U, V."""
    left, top, cell_width, cell_height = grid_of(edges_of(target.box))
    cells, count = np.empty((6, ROWS * COLUMNS), np.float32), 0
    for row in range(ROWS):
        for column in range(row % 2, COLUMNS, 2):
            cells[0, count] = np.floor(top + (row + 0.5) * cell_height) - window[1]
            cells[1, count] = np.floor(left + (column + 0.5) * cell_width) - window[0]
            for k in range(4):
                cells[2 + k, count] = target.template[row, column, k]
            count += target.template[row, column, 0] > COVERS
    whole_vectors = np.zeros((6, (count + 15) // 16 * 16), np.float32)  # the spare cells cover nothing
    for k in range(6):
        for i in range(count):
            whole_vectors[k, i] = cells[k, i]
    return whole_vectors


@helper
def _window_pixels(
    picture: np.ndarray, explained: np.ndarray, labels: np.ndarray, window: Bounds
) -> tuple[np.ndarray, np.ndarray]:
    """`explained`, with its background set to -1 in place, and each pixel's colour packed for one fetch."""
    colours = np.empty(explained.shape, np.int32)
    for row in range(explained.shape[0]):
        for column in range(explained.shape[1]):
            y, x = np.uint64(row + window[1]), np.uint64(column + window[0])
            explained[row, column] = explained[row, column] if labels[y, x] else f32(-1)
            colours[row, column] = picture[0, y, x] | picture[1, y, x] << 8 | picture[2, y, x] << 16
    return explained, colours


@helper
def _gain(
    pixels: tuple[np.ndarray, np.ndarray], cells: np.ndarray, right: int, down: int, tuning: Tuning
) -> f32:
    """What the target would explain, here, that nothing else does, as a share of the target."""
    height, width = f32(pixels[0].shape[0]), f32(pixels[0].shape[1])
    explained, colours = pixels[0].ravel(), pixels[1].ravel()
    terms, background_cost = colour_terms(tuning), f32(tuning.background_cost)
    gain, mass = f32(0), f32(1e-6)
    for i in range(cells.shape[1]):
        y, x, cover = cells[0, i] + f32(down), cells[1, i] + f32(right), cells[2, i]
        inside = (y >= 0) & (y < height) & (x >= 0) & (x < width)
        at = np.uint32(np.int32((y * width + x) * f32(inside)))
        colour, taken = colours[at], explained[at]
        luma, u, v = f32(np.uint8(colour)), f32(np.uint8(colour >> 8)), f32(np.uint8(colour >> 16))
        claim = cover * _likeness(luma - cells[3, i], u - cells[4, i], v - cells[5, i], terms)
        gain += f32(inside) * (max(claim - taken, f32(0)) if taken >= 0 else -background_cost * cover * cover)
        mass += cover
    return gain / mass


@helper
def _best_move(
    pixels: tuple[np.ndarray, np.ndarray],
    cells: np.ndarray,
    reach: tuple[int, int],
    sigmas: tuple[float, float],
    tuning: Tuning,
) -> tuple[int, int]:
    """The most probable move from the predicted place, searched from coarse steps to fine."""
    step = max(max(reach[0], reach[1]) // 3, 1)
    best, best_right, best_down, span_x, span_y = -1e9, 0, 0, reach[0] // step, reach[1] // step
    while step:
        from_right, from_down = best_right, best_down
        for down in range(from_down - span_y * step, from_down + span_y * step + 1, step):
            for right in range(from_right - span_x * step, from_right + span_x * step + 1, step):
                surprise = ((right / sigmas[0]) ** 2 + (down / sigmas[1]) ** 2) / 2
                if abs(right) <= reach[0] and abs(down) <= reach[1]:
                    score = tuning.fit_evidence * _gain(pixels, cells, right, down, tuning) - surprise
                    if score > best:
                        best, best_right, best_down = score, right, down
        step, span_x, span_y = (step + 1) // 2 if step > 1 else 0, 1, 1
    return best_right, best_down
