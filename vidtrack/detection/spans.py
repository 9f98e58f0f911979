"""Which stretches of a picture are worth weighing. In most frames, most of it has not changed."""

import numpy as np

from vidtrack.compiled import kernel

STRETCH = 64  # pixels: whole vectors on any processor
CHANGED = 8  # grey levels since the last frame
SUSPECT = 40  # evidence in the last frame


def all_of(pixels: int, width: int) -> np.ndarray:
    """A span is a start and a stop among pixels counted row by row. The top and bottom rows are in none."""
    return np.array([(width, max(pixels - width, width))])


@kernel
def changed(picture: np.ndarray, previous: np.ndarray, evidence: np.ndarray, width: int) -> np.ndarray:
    """The spans that have changed or that held `evidence`. Each plane comes as one long row."""
    end = len(evidence) - width
    spans, count = np.empty((len(evidence) // STRETCH + 1, 2), np.int64), 0
    busy = np.zeros(len(evidence) + STRETCH, np.uint8)
    for i in range(len(evidence)):
        busy[i] = evidence[i] > SUSPECT
    for plane in range(3):
        for i in range(len(evidence)):
            now, then = picture[plane, i], previous[plane, i]
            busy[i] |= np.uint8(max(now, then) - min(now, then)) > CHANGED
    words = busy[: len(busy) // 8 * 8].view(np.uint64)
    for stretch in range(width // STRETCH * STRETCH, end, STRETCH):
        found, start = np.uint64(0), max(stretch, width)
        for word in range(STRETCH // 8):
            found |= words[np.uint64(stretch // 8 + word)]
        if found and start < end:
            joins = count > 0 and spans[count - 1, 1] == start
            if not joins:
                spans[count, 0], count = start, count + 1
            spans[count - 1, 1] = min(stretch + STRETCH, end)
    return spans[:count]
