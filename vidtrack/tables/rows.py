"""Text split into rows of trimmed cells, each with the number of its line."""

import csv
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from vidtrack.text.limits import LINE_CHARACTERS
from vidtrack.text.messages import problem

Row = tuple[int, list[str]]


def split_line(line: str, separator: str) -> list[str]:
    return [cell.strip() for cell in next(_reader(iter([line]), separator))]


def rows_of(path: Path, text: str, separator: str, first_line: int) -> Iterator[Row]:
    """The rows from `first_line` on that are not blank."""
    lines_read = first_line - 1

    def lines() -> Iterator[str]:
        nonlocal lines_read
        for line in islice(lines_of(path, text), first_line - 1, None):
            lines_read += 1
            yield line

    start = first_line
    unclosed = "a quote opens here and is not closed"
    try:
        for row in _reader(lines(), separator):
            if lines_read > start and row[-1].endswith("\n"):
                raise problem(path, start, unclosed)
            if any(cells := [cell.strip() for cell in row]):
                yield start, cells
            start = lines_read + 1
    except csv.Error:  # the cell has outgrown the csv module's limit
        raise problem(path, start, unclosed) from None


def lines_of(path: Path, text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        if end - start > LINE_CHARACTERS:
            line = text.count("\n", 0, start) + 1
            raise problem(path, line, f"is longer than the limit of {LINE_CHARACTERS} characters")
        yield text[start:end].removesuffix("\n") + "\n"
        start = end


def filled_width(cells: list[str]) -> int:
    """The number of cells, less the empty ones at the end."""
    return max((place + 1 for place, cell in enumerate(cells) if cell), default=0)


def _reader(lines: Iterator[str], separator: str) -> Iterator[list[str]]:
    lines = map(str.strip, lines) if separator == " " else lines
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)
