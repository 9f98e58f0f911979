"""The `vidtrack` program: finds the command and turns bad input into one line."""

import gc
import io
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from vidtrack import __version__
from vidtrack.cli import process
from vidtrack.errors import InputError

# Each is a function, or a group of functions, of the same name in the module of the same name.
COMMANDS = ("track", "watch", "batch", "draw", "relate", "learn", "infer", "evaluate")
UNUSABLE_INPUT = 2


def _show_version(asked: bool) -> None:
    if asked:
        print(f"vidtrack {__version__}")
        raise typer.Exit


Version = Annotated[
    bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
]


def _program(arguments: Sequence[str]) -> typer.Typer:
    # Plain help: Typer's panels show every switch as taking a <bool>.
    program = typer.Typer(
        add_completion=False, pretty_exceptions_enable=False, no_args_is_help=True, rich_markup_mode=None
    )

    @program.callback()
    def vidtrack(version: Version = False) -> None:
        """Find moving objects in video, keep their identities, and say what they are doing."""

    for name in [name for name in arguments[:1] if name in COMMANDS] or COMMANDS:
        command = getattr(import_module(f"vidtrack.cli.{name}"), name)
        if isinstance(command, typer.Typer):
            program.add_typer(command, name=name)
        else:
            program.command(name)(command)
    return program


def main(arguments: Sequence[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    process.use_no_thread_pools()
    gc.set_threshold(50_000)  # the default spends a fifth of start-up looking for garbage among imports
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show
    try:
        _program(arguments)(args=list(arguments), prog_name="vidtrack")
    except InputError as error:
        print(f"vidtrack: {error}", file=sys.stderr)
        sys.exit(UNUSABLE_INPUT)
    finally:
        gc.freeze()  # collecting the libraries' objects on the way out would take half a second


def run(arguments: Sequence[str] | None = None) -> None:
    """`main` as the whole of a process."""
    with process.leaving_promptly():
        main(arguments)
