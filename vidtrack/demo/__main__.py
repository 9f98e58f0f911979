"""`python -m vidtrack.demo FOLDER`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from vidtrack.errors import InputError


def demo(
    folder: Path, seed: Annotated[int, typer.Option(min=0, help="Varies the scenery and the noise.")] = 0
) -> None:
    """Write a simulated video, its ground truth and its scene file into FOLDER."""
    from vidtrack.demo.film import write_demo

    for path in write_demo(folder, seed):
        print(path)


if __name__ == "__main__":
    try:
        typer.run(demo)
    except InputError as error:
        print(f"vidtrack: {error}", file=sys.stderr)
        sys.exit(2)
