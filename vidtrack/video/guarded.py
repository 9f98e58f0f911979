"""A file for FFmpeg to write to, which a full disk leaves whole up to its last checkpoint."""

import os
from contextlib import suppress
from pathlib import Path

from vidtrack.errors import InputError


class GuardedFile:
    """After a failed write it takes no more, so that a muxer's closing words cannot spoil what is there."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._failure: OSError | None = None
        self._whole = 0  # bytes
        try:
            self._file = path.open("wb", buffering=0)
        except OSError as error:
            raise self._named(error) from None

    @property
    def failed(self) -> bool:
        return self._failure is not None

    def write(self, data: bytes) -> int:
        if not self.failed:
            try:
                return self._file.write(data)
            except OSError as error:
                self._failure = error
        return len(data)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        return self._file.seek(offset, whence)

    def tell(self) -> int:
        return self._file.tell()

    def checkpoint(self) -> None:
        """Note that the file is playable as it stands, or cut it back to when it last was."""
        if self._failure is None:
            self._whole = os.fstat(self._file.fileno()).st_size
            return
        with suppress(OSError):
            self._file.truncate(self._whole)
        raise self._named(self._failure)

    def close(self) -> None:
        self._file.close()

    def _named(self, error: OSError) -> InputError:
        return InputError(f"cannot write {self._path}: {error.strerror}; free some space or write elsewhere")
