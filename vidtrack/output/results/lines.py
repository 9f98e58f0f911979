"""A text file that ends with a whole line whenever, and however, the program stops."""

from contextlib import suppress
from pathlib import Path

from vidtrack.output.folder import cannot_write, writing


class LineFile:
    """Nothing is buffered, so a killed program loses nothing that it has handed over."""

    def __init__(self, path: Path, header: str = "") -> None:
        self._path = path
        self._length = 0
        self._has_draft = False
        with writing(path):
            self._file = path.open("wb", buffering=0)
        self.append(header)

    def append(self, lines: str, draft: str = "") -> None:
        """Add `lines` for good, and after them `draft`, which the next call replaces."""
        kept = lines.encode()
        unwritten = kept + draft.encode()
        try:
            if self._has_draft:
                self._cut_back()
            while unwritten:
                unwritten = unwritten[self._file.write(unwritten) :]
        except OSError as error:
            with suppress(OSError):
                self._cut_back()
            raise cannot_write(self._path, error) from None
        self._length += len(kept)
        self._has_draft = bool(draft)

    def close(self) -> None:
        with writing(self._path):
            self._file.close()

    def _cut_back(self) -> None:
        self._file.seek(self._length)
        self._file.truncate()
