"""The `vidtrack` program: finds the command and turns bad input into one line."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

import typer

from vidtrack.errors import InputError

# Each is a function, or a group of functions, of the same name in the module of the same name.
COMMANDS = ("track", "watch", "batch", "relate", "learn", "infer", "evaluate")
UNUSABLE_INPUT = 2


def _program(arguments: Sequence[str]) -> typer.Typer:
    program = typer.Typer(add_completion=False, pretty_exceptions_enable=False, no_args_is_help=True)

    @program.callback()
    def vidtrack() -> None:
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
    # The arrays are small: pools of threads would spend longer waiting than working.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("OPENCV_FOR_THREADS_NUM", "1")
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


def run() -> None:
    """`main` as a whole process, which does not wait for Python to take every loaded library apart."""
    statuses: list[int] = []
    atexit.register(_leave, statuses)  # the first to register is the last to run
    try:
        main()
    except SystemExit as ending:
        if isinstance(ending.code, int):
            statuses.append(ending.code)
        raise


def _leave(statuses: list[int]) -> None:
    for status in statuses:
        with suppress(OSError, ValueError, AttributeError):  # a closed pipe is left for Python to report
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(status)
