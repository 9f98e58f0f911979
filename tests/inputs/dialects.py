"""The ways in which editors and spreadsheets save one and the same file."""

import gzip

import pytest

from vidtrack.errors import InputError

ENCODINGS = {
    "utf-8": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian, no mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows line ends": lambda text: text.replace("\n", "\r\n").encode(),
    "old mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}
TABLE_FORMS = {
    "commas": lambda text: text,
    "semicolons, decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs, decimal commas": lambda text: text.replace(",", "\t").replace(".", ","),
    "spaces": lambda text: text.replace(",", "  "),
    "spaces, decimal commas": lambda text: text.replace(",", " ").replace(".", ","),
    "padded capitals": lambda text: text.replace(",", " , ").upper(),
    "quoted decimal commas": lambda text: "".join(
        '"' + line.replace(",", '";"').replace(".", ",").replace(";", ",") + '"\n'
        for line in text.splitlines()
    ),
    "title": lambda text: 'Lobby, camera 2, the "long; run\n' + text,
    "separator hint": lambda text: "sep=;\n" + text.replace(",", ";"),
    "empty cells around": lambda text: ",,,,\n" + text.replace("\n", ",,\n") + ",,,,\n",
}


def saved(folder, content, name="input.txt"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def refusal(read, path):
    """The message, less the file's name, with which it must begin."""
    with pytest.raises(InputError) as caught:
        read(path)
    message = str(caught.value)
    assert message.startswith(str(path))
    assert "\n" not in message
    return message.removeprefix(str(path))
