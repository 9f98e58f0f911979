"""The code blocks of the manual, for the tests that run them and for the pictures."""

import re
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PROJECT = Path(__file__).parent.parent
_BLOCK = re.compile(
    r"(?:Save this as `(?P<file>[\w.]+)`[^`]*)?```(?P<language>\w+)\n(?P<text>.*?)```", re.DOTALL
)
_INSTALLING = ("make ", "source ", "pip install ")


def prepare(page: str, folder: Path) -> list[str]:
    """Give the folder the demo and the files that the page says to save. Returns the page's commands."""
    shutil.copytree(PROJECT / "videos", folder / "videos", ignore=_all_but_the_demo, dirs_exist_ok=True)
    commands = []
    for block in _BLOCK.finditer((PROJECT / page).read_text("utf-8")):
        if block["file"]:
            (folder / block["file"]).write_text(block["text"], "utf-8")
        elif block["language"] == "sh":
            commands += [line.partition("#")[0].strip() for line in block["text"].splitlines()]
    return [command for command in commands if not command.startswith(_INSTALLING)]


def words_of(command: str) -> list[str]:
    """The command, for the Python that is running in place of the one in .venv."""
    program, *arguments = shlex.split(command.removeprefix(".venv/bin/"))
    programs = {"python": [sys.executable], "vidtrack": [sys.executable, "-m", "vidtrack"]}
    return [*programs.get(program, [program]), *arguments]


def run(command: str, folder: Path) -> str:
    done = subprocess.run(words_of(command), cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stderr}")
    return done.stdout


@contextmanager
def serving(command: str, folder: Path) -> Iterator[str]:
    """Run a command that serves a page, on a free port, and end it with Ctrl-C. Yields the address."""
    words = [*words_of(command), "--port", "0"]
    with subprocess.Popen(words, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://\S+", server.stdout.readline())[0]
        finally:
            server.send_signal(signal.SIGINT)
            server.communicate()
    if server.returncode:
        raise RuntimeError(f"{command} ended with status {server.returncode}")


def _all_but_the_demo(_, names: list[str]) -> list[str]:
    return [name for name in names if not name.startswith("demo")]
