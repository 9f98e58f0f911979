"""A mask as runs of like pixels along its rows. It has far fewer of those than of pixels."""

import numpy as np

from vidtrack.compiled import helper


@helper
def runs_of(mask: np.ndarray) -> np.ndarray:
    """After one spare row, a row for each run, whether set or not: y, start, stop, and its value."""
    width, pixels = mask.shape[1], mask.ravel()
    runs, count = np.empty((mask.size + 1, 4), np.int32), 1
    ends = np.zeros(mask.size // 8 * 8 + 8, np.uint8)  # of runs; passed over eight pixels at a time
    for i in range(mask.size - 1):
        ends[i] = pixels[i] ^ pixels[i + 1]
    for y in range(len(mask)):
        ends[(y + 1) * width - 1] = 1
    words, y, start = ends.view(np.uint64), 0, 0
    for word in range(len(words)):
        if not words[word]:
            continue
        for i in range(8 * word, 8 * word + 8):
            if ends[np.uint64(i)]:
                stop = i + 1 - y * width
                runs[count, 0], runs[count, 1], runs[count, 2], runs[count, 3] = y, start, stop, pixels[i]
                y, start, count = y + (stop == width), stop * (stop < width), count + 1
    return runs[:count]
