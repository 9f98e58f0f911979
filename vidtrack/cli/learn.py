"""`vidtrack learn`: fit a model to tracks."""

import typer

from vidtrack.cli.learn_relations import relations
from vidtrack.cli.learn_routines import routines

learn = typer.Typer(help="Fit a model to tracks.", no_args_is_help=True)
learn.command()(relations)
learn.command()(routines)
