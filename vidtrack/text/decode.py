"""The one place where users' files become text."""

import codecs
import gzip
import re
import zlib
from pathlib import Path

from vidtrack.text.limits import MEGABYTE, TABLE_BYTES
from vidtrack.text.messages import problem, quoted

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w.-]+)""", re.IGNORECASE)
_GZIP = b"\x1f\x8b"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DOS_END_OF_FILE = "\x1a"


def read_text(path: Path | str, limit: int = TABLE_BYTES) -> str:
    """A file of at most `limit` bytes, gzipped or not, with "\\n" line ends and no byte-order mark."""
    path = Path(path)
    text = _decode(path, _read_bytes(path, limit))
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise problem(path, line, "holds zero bytes, so it is damaged or is not a text file")
    # Marks also turn up in the middle of files that were joined together.
    text = text.replace("\ufeff", "").removesuffix(_DOS_END_OF_FILE)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _read_bytes(path: Path, limit: int) -> bytearray:
    too_large = problem(path, None, f"is larger than the limit of {limit / MEGABYTE:g} MB for such a file")
    data = bytearray()
    try:
        if path.stat().st_size > limit:
            raise too_large
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP) else file
            while block := stream.read(MEGABYTE):
                data += block
                if len(data) > limit:
                    raise too_large
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise problem(path, None, "is a damaged or incomplete gzip file; copy it again") from None
    except OSError as error:
        raise problem(path, None, f"cannot be read: {(error.strerror or str(error)).lower()}") from None
    return data


def _decode(path: Path, data: bytearray) -> str:
    if data.startswith(_WORKBOOKS):
        raise problem(path, None, "is a workbook or an archive, not text; save it as CSV, or unpack it")
    encoding = _encoding_of(bytes(data[:400]))
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        # A legacy code page cannot be told from its bytes, and a guess would garble names.
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise problem(path, line, f"is not {encoding.upper()} text; save the file as UTF-8") from None
    except (LookupError, UnicodeError):
        raise problem(path, 1, f"the encoding {quoted(encoding)} is unknown; save it as UTF-8") from None


def _encoding_of(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if declared := _XML_ENCODING.match(start):
        return declared[1].decode()
    # UTF-16 without a mark: every other byte of Latin text is zero.
    even_zeros, odd_zeros = start[::2].count(0), start[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(start) / 4:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return "utf-8"
