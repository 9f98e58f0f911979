"""Shadows and glows that no single pixel gives away."""

import numpy as np

from vidtrack.compiled import brief_kernel, helper, kernel
from vidtrack.detection.kernels import DARK, SOFT

CLEAR = 50.0  # evidence below this is plainly background
LEAST_OUTLINE, LINES = 0.35, 8  # of a blob's contrast; rows, and columns, on which both are read
DARKEST_GLOW = 0.7  # of the background's brightness
STREAK_THICKNESS = 0.35  # of the blob's tallest column
STREAK_LENGTH = 0.35
STREAK_LEVEL = 0.6  # of the blob's height: a shadow lies on the ground, so it reaches below this
STREAK_DARKNESS = 0.7  # the share of its pixels that are darker than the background


@kernel
def fade_soft_shadows(evidence: np.ndarray, flags: np.ndarray) -> None:
    """Weaken what can be reached from the background, from two directions, without crossing an edge.

    An object has an outline, however like a shadow its inside is. Shade and glow creep in without one.
    """
    height, width = evidence.shape
    ways = np.zeros((height, width), np.uint8)
    for upwards in range(2):
        reached = np.ones(width, np.uint8)
        for step in range(height):
            y = height - 1 - step if upwards else step
            for x in range(width):
                reached[x] = (evidence[y, x] < np.uint8(CLEAR)) | (reached[x] & flags[y, x] & SOFT)
                ways[y, x] += reached[x]
    for y in range(height):
        suspect = np.uint8(0)
        for x in range(width):
            suspect |= np.uint8((evidence[y, x] >= np.uint8(2 * CLEAR)) & flags[y, x] & SOFT)
        if not suspect:
            continue
        from_left = from_right = 1
        for x in range(width):
            back = np.uint32(width - 1 - x)
            from_left = (evidence[y, x] < np.uint8(CLEAR)) | (from_left & flags[y, x] & SOFT)
            from_right = (evidence[y, back] < np.uint8(CLEAR)) | (from_right & flags[y, back] & SOFT)
            ways[y, x] += from_left
            ways[y, back] += from_right
        for x in range(width):
            evidence[y, x] >>= 2 * ((ways[y, x] >= 2) & flags[y, x] & SOFT)


@brief_kernel
def erase_glows(
    mask: np.ndarray, labels: np.ndarray, parts: np.ndarray, luma: np.ndarray, background: np.ndarray
) -> bool:
    """Erase the blobs that fade in without an outline, as light does. Says whether there were any."""
    erased = False
    for part in range(len(parts)):
        left, top, right, bottom = parts[part, 0], parts[part, 1], parts[part, 2], parts[part, 3]
        sums = np.zeros(6)
        for line in range(1, 2 * LINES, 2):
            y, x = top + (bottom - top) * line // (2 * LINES), left + (right - left) * line // (2 * LINES)
            _read_line(
                luma, background, labels, part + 1, y * mask.shape[1], 1, mask.shape[1], left, right, sums
            )
            _read_line(luma, background, labels, part + 1, x, mask.shape[1], mask.shape[0], top, bottom, sums)
        contrast, inside, steps, ends = sums[0], sums[1], sums[2], sums[3]
        too_dark = sums[4] < DARKEST_GLOW * sums[5]  # something close to the lens has no outline either
        if not too_dark and ends >= LINES and steps / ends + 1 < LEAST_OUTLINE * contrast / inside:
            for y in range(top, bottom):
                for x in range(left, right):
                    mask[y, x] *= labels[y, x] != part + 1
            erased = True
    return erased


@helper
def _read_line(
    luma: np.ndarray,
    background: np.ndarray,
    labels: np.ndarray,
    label: int,
    origin: int,
    step: int,
    length: int,
    start: int,
    stop: int,
    sums: np.ndarray,
) -> None:
    """Add to `sums` what a row or column shows of a blob.

    That is its contrast, its pixels, the steps in contrast at its ends, the number of ends, and its
    brightness in the picture and in the background.
    """
    seen, held, owners = luma.ravel(), background.ravel(), labels.ravel()
    first, last = stop, start
    for along in range(start, stop):
        i = origin + along * step
        if owners[i] == label:
            first, last = min(first, along), along
            sums[0] += abs(float(seen[i]) - float(held[i]))
            sums[1] += 1
            sums[4] += seen[i]
            sums[5] += held[i]
    for inner, outer in ((min(first + 2, last), first - 2), (max(last - 2, first), last + 2)):
        if 0 <= outer < length:
            i, o = origin + inner * step, origin + outer * step
            sums[2] += abs(float(seen[i]) - float(held[i]) - float(seen[o]) + float(held[o]))
            sums[3] += 1


@brief_kernel
def cut_streaks(mask: np.ndarray, flags: np.ndarray, left: int, top: int, width: int, height: int) -> bool:
    """Erase the long, thin, dark streaks that a low sun lays beside a blob. Says whether there were any."""
    runs = np.zeros((height, width), np.int16)  # the length of the dark vertical run that a pixel is in
    tallest = 0
    for x in range(width):
        length = dark = 0
        for y in range(height + 1):
            if y < height and mask[top + y, left + x]:
                length += 1
                dark += (flags[top + y, left + x] & DARK) != 0
            elif length:
                tallest = max(tallest, length)
                whole = top + y - length > 0 and top + y < len(mask)
                if whole and y > STREAK_LEVEL * height and dark >= STREAK_DARKNESS * length - 1:
                    for row in range(y - length, y):
                        runs[row, x] = length
                length = dark = 0
    rightwards = _chain_lengths(runs, STREAK_THICKNESS * tallest, True)
    leftwards = _chain_lengths(runs, STREAK_THICKNESS * tallest, False)
    cut = False
    for y in range(height):
        for x in range(width):
            if rightwards[y, x] + leftwards[y, x] > max(STREAK_LENGTH * tallest, 1.5 * runs[y, x]):
                mask[top + y, left + x] = 0
                cut = True
    return cut


@helper
def _chain_lengths(runs: np.ndarray, thickest: float, rightwards: bool) -> np.ndarray:
    """For each thin run, how many columns of touching thin runs lead up to it."""
    height, width = runs.shape
    chains = np.zeros((height, width), np.int16)
    for step in range(width):
        x, behind = (step, step - 1) if rightwards else (width - 1 - step, width - step)
        y = 0
        while y < height:
            length = runs[y, x]
            if 0 < length < thickest:
                longest = 0
                for row in range(y, y + length if step else y):
                    longest = max(longest, chains[row, behind])
                for row in range(y, y + length):
                    chains[row, x] = longest + 1
            y += max(length, 1)
    return chains
