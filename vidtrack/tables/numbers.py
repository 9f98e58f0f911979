"""Numbers as people and spreadsheets spell them."""

import math
import re
from collections.abc import Iterable

import numpy as np

from vidtrack.text.messages import quoted

_PLAIN = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "'": " ", "\u2019": " "})
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ,.])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")


class NumberReader:
    """Reads the numbers of one file, which may have decimal points or decimal commas.

    `1,234` is ambiguous by itself. It is read as a decimal, and `ambiguity` tells if the file says otherwise.
    """

    def __init__(self) -> None:
        self._decimal_marks: set[str] = set()
        self._maybe_thousands: dict[str, tuple[int, str]] = {}

    def read(self, cell: str, line: int) -> float:
        """Raises ValueError, saying what the cell is instead."""
        try:
            value = float(cell)
            if "." in cell and "." not in self._decimal_marks:
                self._note_mark(cell, line)
        except ValueError:
            value = self._read_local(cell, line)
        if not math.isfinite(value) or "_" in cell:
            raise ValueError(f"is {quoted(cell)}, not a finite number; correct or delete the row")
        return value

    def ambiguity(self, columns: Iterable[np.ndarray]) -> tuple[int, str] | None:
        """The line and text of a number whose mark may separate thousands.

        That is so if other numbers use the other mark, or if its column is otherwise in whole hundreds.
        """
        marks = self._decimal_marks | set(self._maybe_thousands)
        unsure = [place for mark, place in self._maybe_thousands.items() if mark not in self._decimal_marks]
        return min(unsure) if unsure and (len(marks) > 1 or any(map(_hundreds_and_units, columns))) else None

    def _read_local(self, cell: str, line: int) -> float:
        text = cell.translate(_PLAIN).strip()
        grouped = _GROUPED.fullmatch(text)
        if grouped and (grouped[1] == " " or text.count(",") + text.count(".") > 1):
            text = text.replace(grouped[1], "")
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            raise ValueError(f"is {quoted(cell)}, not a number" if cell else "is empty") from None
        self._note_mark(text, line)
        return value

    def _note_mark(self, text: str, line: int) -> None:
        if grouped := _GROUPED.fullmatch(text):
            self._maybe_thousands.setdefault(grouped[1], (line, text))
        else:
            self._decimal_marks.update(mark for mark in ".," if mark in text)


def _hundreds_and_units(column: np.ndarray) -> bool:
    """As in 980 and 1.288."""
    whole, fractional = abs(column[column % 1 == 0]), abs(column[column % 1 != 0])
    return bool(fractional.size and fractional.max() < 100 <= whole.max(initial=0))
