"""Averaging a decoder's planes down by whole factors, in one pass over them."""

import numpy as np

from vidtrack.compiled import helper, inlined, kernel

MOST_FACTOR = 16  # sums of 256 bytes still fit 16 bits


@kernel
def shrink(luma: np.ndarray, u: np.ndarray, v: np.ndarray, factors: np.ndarray, planes: np.ndarray) -> None:
    """Fill `planes`, given for each of them how many pixels across and down make one."""
    _average(luma, factors[0, 0], factors[0, 1], planes[0])
    _average(u, factors[1, 0], factors[1, 1], planes[1])
    _average(v, factors[2, 0], factors[2, 1], planes[2])


@helper
def _average(large: np.ndarray, across: int, down: int, small: np.ndarray) -> None:
    sums = np.empty(small.shape[1] * across, np.uint16)
    share = np.float32(1 / (across * down))
    for y in range(len(small)):
        row = np.uint64(y * down)
        for x in range(len(sums)):
            sums[x] = large[row, x]
        for below in range(1, down):
            for x in range(len(sums)):
                sums[x] += large[row + np.uint64(below), x]
        # The usual factors are spelled out, since only a constant one gives vector code.
        if across == 1:
            _sum_across(sums, 1, share, small[y])
        elif across == 2:
            _sum_across(sums, 2, share, small[y])
        elif across == 4:
            _sum_across(sums, 4, share, small[y])
        else:
            _sum_across(sums, across, share, small[y])


@inlined
def _sum_across(sums: np.ndarray, across: int, share: np.float32, row: np.ndarray) -> None:
    for x in range(len(row)):
        total = 0
        for step in range(across):
            total += sums[np.uint64(x * across + step)]
        row[x] = np.int32(np.float32(np.uint16(total)) * share + np.float32(0.5))
