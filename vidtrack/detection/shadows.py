"""Two kinds of shadow that no single pixel gives away."""

import numpy as np

from vidtrack.compiled import brief_kernel, helper, kernel
from vidtrack.detection.kernels import DARK, SOFT

CLEAR = 50  # evidence below this is plainly background
STREAK_THICKNESS = 0.35  # of the blob's tallest column
STREAK_LENGTH = 0.35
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
                reached[x] = (evidence[y, x] < CLEAR) | (reached[x] & flags[y, x] & SOFT)
                ways[y, x] += reached[x]
    for y in range(height):
        doubtful = np.uint8(0)
        for x in range(width):
            doubtful |= np.uint8((evidence[y, x] >= 2 * CLEAR) & flags[y, x] & SOFT)
        if not doubtful:
            continue
        from_left = from_right = 1
        for x in range(width):
            back = np.uint32(width - 1 - x)
            from_left = (evidence[y, x] < CLEAR) | (from_left & flags[y, x] & SOFT)
            from_right = (evidence[y, back] < CLEAR) | (from_right & flags[y, back] & SOFT)
            ways[y, x] += from_left
            ways[y, back] += from_right
        for x in range(width):
            evidence[y, x] >>= 2 * ((ways[y, x] >= 2) & flags[y, x] & SOFT)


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
                if whole and dark >= STREAK_DARKNESS * length - 1:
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
