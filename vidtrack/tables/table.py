"""Reads the columns of a table by name, whatever its dialect."""

from array import array
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path
from typing import Self

import numpy as np

from vidtrack.errors import InputError
from vidtrack.tables.clocks import DAY, clock_period, clock_seconds
from vidtrack.tables.layout import Layout, find_layout
from vidtrack.tables.numbers import NumberReader
from vidtrack.tables.rows import Row, filled_width, rows_of
from vidtrack.tables.sequence import SequenceInfo
from vidtrack.text.decode import read_text
from vidtrack.text.messages import problem, quoted

_TIMES = ("time", "start", "end")  # columns that may be written as clock times


@dataclass(frozen=True)
class Table:
    """Columns by name, each with a value for every row."""

    path: Path
    lines: np.ndarray
    numbers: dict[str, np.ndarray]
    texts: dict[str, list[str]]
    files: Sequence[Path] = ()  # of each row, where the table is a folder
    clock_period: int = 0  # seconds after which its times start again, if they are a clock's
    info: SequenceInfo | None = None  # where the format fixes the frame rate and picture size
    notes: list[str] = field(default_factory=list)  # what was inferred in reading it, for the user

    def problem(self, row: int, cause: str) -> InputError:
        return problem(self.files[row] if self.files else self.path, int(self.lines[row]), cause)

    def only(self, rows: np.ndarray) -> Self:
        """The rows that are True."""
        return replace(
            self,
            lines=self.lines[rows],
            numbers={name: column[rows] for name, column in self.numbers.items()},
            texts={name: list(compress(column, rows)) for name, column in self.texts.items()},
            files=list(compress(self.files, rows)),
        )

    def require(self, column: str, good: np.ndarray, rule: str) -> None:
        """Refuse the first row that is not `good`."""
        if not good.all():
            row = int(good.argmin())
            raise self.problem(row, f"{column} is {self.numbers[column][row]:.12g}, but must be {rule}")


def read_table(
    path: Path | str,
    *,
    numbers: Sequence[str] = (),
    texts: Sequence[str] = (),
    optional: Collection[str] = (),
) -> Table:
    """The named columns of a file with a header. The `optional` ones among them may be absent."""
    text = read_text(path)
    required = [name for name in (*numbers, *texts) if name not in optional]
    layout = find_layout(Path(path), text, dict.fromkeys((*numbers, *texts), ()), [required])
    return read_columns(Path(path), text, layout, numbers, texts)


def read_columns(
    path: Path,
    text: str,
    layout: Layout,
    numbers: Sequence[str],
    texts: Sequence[str],
    zero_if_empty: Collection[str] = (),
) -> Table:
    """Those of the named columns that the layout has."""
    period = 0
    number_columns = [
        (name, layout.names.index(name), array("d")) for name in numbers if name in layout.names
    ]
    text_columns: dict[str, list[str]] = {name: [] for name in texts if name in layout.names}
    text_places = [(layout.names.index(name), column) for name, column in text_columns.items()]
    needed = 1 + max(layout.names.index(name) for name in (*numbers, *texts) if name in layout.names)
    lines, reader = array("q"), NumberReader()
    shared: dict[str, str] = {}  # one string for each id, however many rows repeat it
    for line, cells in _data_rows(path, text, layout):
        cells += [""] * (needed - len(cells))
        for name, place, values in number_columns:
            cell = cells[place] or ("0" if name in zero_if_empty else "")
            is_clock = ":" in cell and name in _TIMES
            if is_clock and period < DAY:
                period = max(period, clock_period(cell))
            try:
                values.append(clock_seconds(cell) if is_clock else reader.read(cell, line))
            except ValueError as error:
                raise problem(path, line, f"{name} {error}") from None
        for place, column in text_places:
            column.append(shared.setdefault(cells[place], cells[place]))
        lines.append(line)
    columns = {name: np.array(values) for name, _, values in number_columns}
    if ambiguity := reader.ambiguity(columns.values()):
        cause = f"{quoted(ambiguity[1])} may be a decimal or thousands, going by the file's other numbers"
        raise problem(path, ambiguity[0], f"{cause}; save it without thousands separators")
    return Table(path, np.array(lines), columns, text_columns, clock_period=period)


def is_blank(path: Path, text: str, layout: Layout, name: str) -> bool:
    """Whether the table has nothing in that column."""
    if name not in layout.names:
        return True
    place = layout.names.index(name)
    return not any(any(cells[place : place + 1]) for _, cells in _data_rows(path, text, layout))


def _data_rows(path: Path, text: str, layout: Layout) -> Iterator[Row]:
    header: list[str] = []
    width = len(layout.names) if layout.has_header else None
    for line, cells in rows_of(path, text, layout.separator, layout.first_line - layout.has_header):
        if line < layout.first_line:
            header = cells
        elif cells != header and not cells[0].startswith("# "):  # joined files repeat their header
            width = width or len(cells)
            if len(cells) > width and any(cells[width:]):
                hint = "; decimal commas need semicolons between cells" if layout.separator == "," else ""
                raise problem(
                    path, line, f"has {filled_width(cells)} cells where {width} were expected{hint}"
                )
            yield line, cells
