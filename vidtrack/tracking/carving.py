"""Sharing out one blob among the objects in it, by each one's own shape and colours.

`templates` are stacked `Appearance.template`s, and `boxes` has a row of edges for each.
"""

import numpy as np

from vidtrack.compiled import inlined, kernel
from vidtrack.detection.blobs import Bounds
from vidtrack.tracking.appearance import COLUMNS, ROWS, grid_of
from vidtrack.tracking.regions import SPARE

LUMA_SPREAD, CHROMA_SPREAD = 20.0, 8.0  # grey levels
ANY_COLOUR = 0.3  # what foreground of the wrong colour is worth, against 1 for the right one
BACKGROUND_COST = 0.3
EVIDENCE = 30.0  # the log-likelihood of a perfect fit, to set against the predicted place
SEARCH_REGION = 2.5  # standard deviations
ROUNDS = 2
OUTSKIRTS = 0.15  # of a box: how far beyond its grid an object may still own pixels


@inlined
def _likeness(template: np.ndarray, row: int, column: int, picture: np.ndarray, y: int, x: int) -> float:
    luma = (picture[0, y, x] - template[row, column, 1]) / LUMA_SPREAD
    u = (picture[1, y, x] - template[row, column, 2]) / CHROMA_SPREAD
    v = (picture[2, y, x] - template[row, column, 3]) / CHROMA_SPREAD
    return ANY_COLOUR + (1 - ANY_COLOUR) / (1 + luma * luma + u * u + v * v)


@kernel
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
                cover = template[int(row), int(column), 0] + 0.05 * (1 - abs(2 * column / COLUMNS - 1))
                claim = cover * _likeness(template, int(row), int(column), picture, y, x)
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
    for turn in range(ROUNDS * len(boxes)):
        me = turn % len(boxes)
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
            right, down = _best_move(
                picture, mask, templates[me], grid, explained, window, (reach_x, reach_y), spreads[me]
            )
            for side in range(4):
                fitted[me, side] = boxes[me, side] + (down if side % 2 else right)
    return fitted


@kernel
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


@kernel
def _best_move(
    picture: np.ndarray,
    mask: np.ndarray,
    template: np.ndarray,
    grid: tuple[float, float, float, float],
    explained: np.ndarray,
    window: Bounds,
    reach: tuple[int, int],
    spread: np.ndarray,
) -> tuple[int, int]:
    """The most probable move from the predicted place, searched from coarse steps to fine."""
    left, top, cell_width, cell_height = grid
    cells, count, mass = np.empty((ROWS * COLUMNS, 4), np.int64), 0, 1e-6
    for row in range(ROWS):
        for column in range(COLUMNS):
            mass += template[row, column, 0]
            cells[count, 0], cells[count, 1] = row, column
            cells[count, 2] = np.floor(top + (row + 0.5) * cell_height)
            cells[count, 3] = np.floor(left + (column + 0.5) * cell_width)
            count += template[row, column, 0] > 0.15
    best, best_right, best_down = -1e9, 0, 0
    step = max(max(reach) // 3, 1)
    span_x, span_y = reach[0] // step * step, reach[1] // step * step
    while span_x or span_y:
        rights = range(max(best_right - span_x, -reach[0]), min(best_right + span_x, reach[0]) + 1, step)
        for down in range(max(best_down - span_y, -reach[1]), min(best_down + span_y, reach[1]) + 1, step):
            for right in rights:
                gain = 0.0
                for i in range(count):
                    row, column, y, x = cells[i, 0], cells[i, 1], cells[i, 2] + down, cells[i, 3] + right
                    if window[0] <= x < window[2] and window[1] <= y < window[3]:
                        cover = template[row, column, 0]
                        if mask[y, x]:
                            claim = cover * _likeness(template, row, column, picture, y, x)
                            gain += max(claim - explained[y - window[1], x - window[0]], 0)
                        else:
                            gain -= BACKGROUND_COST * cover * cover
                score = EVIDENCE * gain / mass - ((right / spread[0]) ** 2 + (down / spread[1]) ** 2) / 2
                if score > best:
                    best, best_right, best_down = score, right, down
        span_x = span_y = (step + 1) // 2 if step > 1 else 0
        step = max(span_x, 1)
    return best_right, best_down


@kernel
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
