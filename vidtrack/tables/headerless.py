"""Tells the published layouts that have no header apart, by the numbers in their first rows."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from vidtrack.tables.layout import Layout
from vidtrack.tables.rows import Row, filled_width
from vidtrack.text.messages import problem

MOT_COLUMNS = ("frame", "id", "left", "top", "width", "height", "confidence", "kind")
_MOT_NEEDED = 6
_ETH_COLUMNS = ("frame", "id", "x", "", "y")  # obsmat.txt: frame id x z y vx vz vy
_UCY_COLUMNS = ("frame", "id", "x", "y")
_NUMBER = re.compile(r"[+\u2212-]?[.,]?\d[\d.,]*(e[+-]?\d+)?|nan|-?inf", re.IGNORECASE)


def headerless_layout(path: Path, rows: list[Row], separator: str) -> Layout | None:
    """The layout of MOTChallenge, ETH or UCY, if the rows are in one when split at this separator."""
    numbers = _numbers(rows)
    if not len(numbers):
        return _mot_layout(path, rows, separator)
    start = next((n for n, cells in rows if _count(cells) >= 3), rows[0][0])  # a damaged row is no title
    width, whole = numbers.shape[1], (numbers == np.floor(numbers)).all(axis=0)
    if width in (5, 6, 7) and whole[0] and not whole[1] and (abs(numbers[:, 1:5] - 0.5) <= 0.5).all():
        cause = (
            "holds YOLO labels, which have no frame numbers; give the folder that has a file for each frame"
        )
        raise problem(path, None, cause)
    if width == 8 and not numbers[:, [3, 6]].any():  # no height, and no climb
        return Layout(separator, start, list(_ETH_COLUMNS), False, form="ETH's frame id x z y, in metres")
    # With commas, it is more likely a time,id,x,y table that has lost its header.
    has_header = any(filled_width(cells) == width for n, cells in rows if n < start)
    if width == 4 and whole[:2].all() and separator in "\t " and not has_header:
        return Layout(separator, start, list(_UCY_COLUMNS), False, form="UCY's frame id x y, in metres")
    return _mot_layout(path, rows, separator)


def _mot_layout(path: Path, rows: list[Row], separator: str) -> Layout | None:
    # The id may be a name, so one cell need not be a number.
    whole = [cells for _, cells in rows if len(cells) >= _MOT_NEEDED and _count(cells) >= _MOT_NEEDED - 1]
    if not whole:
        return None
    width = filled_width(whole[0])
    # The data start at the first row that is mostly numbers: a damaged row is no title.
    start = next(n for n, cells in rows if _count(cells) > min(3, max(1, len(cells) / 2)))
    if headers := [n for n, cells in rows if n < start and filled_width(cells) == width and separator != " "]:
        names = ",".join(MOT_COLUMNS[:_MOT_NEEDED])
        raise problem(path, headers[0], f"these columns are unknown; name them {names}")
    return Layout(separator, start, list(MOT_COLUMNS[: max(_MOT_NEEDED, width)]), False)


def _count(cells: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def _numbers(rows: list[Row]) -> np.ndarray:
    """The rows that have only numbers, and as many as the first of them."""
    found = []
    for _, cells in rows:
        with suppress(ValueError):
            if (width := filled_width(cells)) >= len(_UCY_COLUMNS):
                found.append([float(cell.replace(",", ".").replace("\u2212", "-")) for cell in cells[:width]])
    return np.array([values for values in found if len(values) == len(found[0])])
