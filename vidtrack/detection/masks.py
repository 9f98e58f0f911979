"""From evidence to a rough mask. OpenCV's blur and closing give the same, in twice the time."""

import numpy as np

from vidtrack.compiled import brief_kernel, helper, kernel

THRESHOLD = 140.0  # for the mean evidence of 3 by 3 pixels


@kernel
def rough_mask(evidence: np.ndarray) -> np.ndarray:
    """Gaps are closed 7 pixels down but 3 across: bodies break at the waist, and neighbours must not join."""
    height, width = evidence.shape
    likely, columns = np.empty((height, width), np.uint8), np.empty(width + 2, np.uint16)
    for y in range(height):
        up, down = _row(y - 1, height), _row(y + 1, height)
        for x in range(width):
            columns[x + 1] = evidence[up, x] + evidence[y, x] + evidence[down, x]
        columns[0], columns[width + 1] = columns[1], columns[width]
        for x in range(width):
            likely[y, x] = 255 * (
                np.uint16(columns[x] + columns[x + 1] + columns[x + 2]) > np.uint16(9 * THRESHOLD + 4)
            )
    return _out_of_reach(_out_of_reach(likely))


@brief_kernel
def mask_of(labels: np.ndarray) -> np.ndarray:
    """255 where there is a label. `cv2.threshold` is slower, and lets go of the GIL."""
    mask, flat = np.empty(labels.size, np.uint8), labels.ravel()
    for i in range(len(mask)):
        mask[i] = 255 * (flat[i] > 0)
    return mask.reshape(labels.shape)


@helper
def _out_of_reach(mask: np.ndarray) -> np.ndarray:
    """255 where no pixel of `mask` is within 3 rows and 1 column."""
    height, width = mask.shape
    beyond, columns = np.empty((height, width), np.uint8), np.zeros(width + 2, np.uint8)
    for y in range(height):
        a, b, c = _row(y - 3, height), _row(y - 2, height), _row(y - 1, height)
        d, e, f = _row(y + 1, height), _row(y + 2, height), _row(y + 3, height)
        for x in range(width):
            columns[x + 1] = (
                mask[a, x] | mask[b, x] | mask[c, x] | mask[y, x] | mask[d, x] | mask[e, x] | mask[f, x]
            )
        for x in range(width):
            beyond[y, x] = ~(columns[x] | columns[x + 1] | columns[x + 2])
    return beyond


@helper
def _row(y: int, height: int) -> np.uint64:
    return np.uint64(min(max(y, 0), height - 1))
