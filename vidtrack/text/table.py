"""Tables of any common dialect: finds the separator and the header, and reads columns by name."""

import csv
import re
from array import array
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from vidtrack.errors import InputError
from vidtrack.text.decode import read_text
from vidtrack.text.limits import LINE_CHARACTERS
from vidtrack.text.messages import problem, quoted
from vidtrack.text.numbers import NumberReader, clock_seconds

# The comma comes after those that leave it free to be a decimal mark.
_SEPARATORS = "\t;|, "
_OPENING_ROWS = 30  # the header is looked for among these
_NUMBER = re.compile(r"[+\u2212-]?[.,]?\d[\d.,]*(e[+-]?\d+)?|nan|-?inf", re.IGNORECASE)
_TIMES = ("time", "start", "end")
Row = tuple[int, list[str]]  # line number, cells
Spellings = Mapping[str, Collection[str]]  # a column's name: its other names, in lower-case letters


@dataclass(frozen=True)
class Table:
    """Columns by name, each with a value for every row."""

    path: Path
    lines: np.ndarray
    numbers: dict[str, np.ndarray]
    texts: dict[str, list[str]]

    def problem(self, row: int, cause: str) -> InputError:
        return problem(self.path, int(self.lines[row]), cause)

    def require(self, column: str, good: np.ndarray, rule: str) -> None:
        """Refuse the first row that is not `good`."""
        if not good.all():
            row = int(good.argmin())
            raise self.problem(row, f"{column} is {self.numbers[column][row]:.12g}, but must be {rule}")


@dataclass(frozen=True)
class Layout:
    separator: str
    first_line: int  # of the data
    names: list[str]  # of the columns, in order
    has_header: bool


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


def find_layout(
    path: Path, text: str, spellings: Spellings, choices: Sequence[Sequence[str]], unnamed: Sequence[str] = ()
) -> Layout:
    """Find a header that has all the columns of one of the `choices`.

    Failing that, a row of numbers as long as `unnamed`, less one, is taken to hold those columns.
    """
    names = {spelling: name for name, others in spellings.items() for spelling in (_key(name), *others)}
    openings = [(*row, mark) for mark in _SEPARATORS for row in _opening_rows(path, text, mark)]
    nearest: tuple[int, int, list[str]] | None = None
    for line, cells, separator in sorted(openings, key=lambda opening: opening[0]):
        # Split at spaces, "x (cm)" would pass for "x".
        if separator == " " and any(mark in cell for cell in cells for mark in ",;|\t(["):
            continue
        header = [names.get(_key(cell), "") for cell in cells]
        missing = min(([name for name in choice if name not in header] for choice in choices), key=len)
        if not missing:
            return Layout(separator, line + 1, _without_repeats(path, line, header, cells), True)
        if len(set(header) - {""}) > 1 and (nearest is None or len(missing) < nearest[0]):
            nearest = (len(missing), line, missing)
    if nearest is None and unnamed and (layout := _layout_without_header(openings, unnamed)):
        return layout
    if nearest:
        wanted = min(choices, key=lambda choice: len(set(nearest[2]) - set(choice)))
        cause = f"the header has no column {' or '.join(nearest[2])}; it needs {','.join(wanted)}"
        raise problem(path, nearest[1], cause)
    or_rows = f", or rows of {','.join(unnamed[:-1])}" if unnamed else ""
    first_line = min((opening[0] for opening in openings), default=None)
    found = "expected" if first_line else "is empty; expected"
    raise problem(path, first_line, f"{found} the header {','.join(choices[0])}{or_rows}")


def _layout_without_header(openings: list[tuple[int, list[str], str]], names: Sequence[str]) -> Layout | None:
    needed = len(names) - 1
    for separator in _SEPARATORS:
        rows = [(line, cells, _count_numbers(cells)) for line, cells, mark in openings if mark == separator]
        # The id may be a name, so one cell need not be a number.
        if whole := [cells for _, cells, count in rows if len(cells) >= needed and count >= needed - 1]:
            # The data start at the first row that is mostly numbers: a damaged row is no title.
            start = next(line for line, cells, count in rows if count > min(3, max(1, len(cells) / 2)))
            return Layout(separator, start, list(names[: max(needed, len(_trimmed(whole[0])))]), False)
    return None


def _count_numbers(cells: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def read_columns(
    path: Path,
    text: str,
    layout: Layout,
    numbers: Sequence[str],
    texts: Sequence[str],
    zero_if_empty: Collection[str] = (),
) -> Table:
    """Those of the named columns that the layout has."""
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
            try:
                values.append(clock_seconds(cell) if is_clock else reader.read(cell, line))
            except ValueError as error:
                raise problem(path, line, f"{name} {error}") from None
        for place, column in text_places:
            column.append(shared.setdefault(cells[place], cells[place]))
        lines.append(line)
    if doubt := reader.doubt():
        cause = f"{quoted(doubt[1])} may be a decimal or thousands, as the file has both points and commas"
        raise problem(path, doubt[0], f"{cause}; save it without thousands separators")
    return Table(path, np.array(lines), {name: np.array(v) for name, _, v in number_columns}, text_columns)


def _data_rows(path: Path, text: str, layout: Layout) -> Iterator[Row]:
    header: list[str] = []
    width = len(layout.names) if layout.has_header else None
    for line, cells in _rows(path, text, layout.separator, layout.first_line - layout.has_header):
        if line < layout.first_line:
            header = cells
        elif cells != header and not cells[0].startswith("# "):  # joined files repeat their header
            width = width or len(cells)
            if len(cells) > width and any(cells[width:]):
                hint = "; decimal commas need semicolons between cells" if layout.separator == "," else ""
                raise problem(
                    path, line, f"has {len(_trimmed(cells))} cells where {width} were expected{hint}"
                )
            yield line, cells


def _opening_rows(path: Path, text: str, separator: str) -> list[Row]:
    """Each line is split alone, as a wrong separator or a stray quote in a title must do no harm."""
    lines = islice(
        ((n, line) for n, line in enumerate(_lines(path, text), 1) if re.search(r"\w", line)), _OPENING_ROWS
    )
    return [(number, _split(line, separator)) for number, line in lines]


def _split(line: str, separator: str) -> list[str]:
    line = line.strip() if separator == " " else line
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def _rows(path: Path, text: str, separator: str, first_line: int) -> Iterator[Row]:
    """The rows from `first_line` on that are not blank."""
    lines = islice(_lines(path, text), first_line - 1, None)
    reader = csv.reader(
        map(str.strip, lines) if separator == " " else lines, delimiter=separator, skipinitialspace=True
    )
    line = first_line
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if first_line + reader.line_num > line + 1 and row[-1].endswith("\n"):
                raise csv.Error
            if any(cells):
                yield line, cells
            line = first_line + reader.line_num
    except csv.Error:
        raise problem(path, line, "a quote opens here and is not closed") from None


def _lines(path: Path, text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        if end - start > LINE_CHARACTERS:
            line = text.count("\n", 0, start) + 1
            raise problem(path, line, f"is longer than the limit of {LINE_CHARACTERS} characters")
        yield text[start:end].removesuffix("\n") + "\n"
        start = end


def _key(cell: str) -> str:
    """A header cell without case, spaces, punctuation or a unit that is ours anyway."""
    bare = re.sub(r"[\s_(\[]+(s|sec|secs|seconds|m|metres|meters)[)\]]?$", "", cell.lower())
    return re.sub(r"[\W_]", "", bare)


def _without_repeats(path: Path, line: int, header: list[str], cells: list[str]) -> list[str]:
    """Where two columns could be the same one, that with the proper name is it."""
    proper = {name for name, cell in zip(header, cells, strict=True) if _key(cell) == _key(name)}
    header = [n if n not in proper or _key(c) == _key(n) else "" for n, c in zip(header, cells, strict=True)]
    for place, name in enumerate(header):
        if name and name in header[:place]:
            raise problem(path, line, f"two columns could be {name}; rename or delete one")
    return header


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((place + 1 for place, cell in enumerate(cells) if cell), default=0)]
