"""`vidtrack evaluate`: scores against ground truth."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer


def evaluate(
    results: Annotated[
        Path, typer.Argument(metavar="RESULTS", help="A folder of results, a MOT file or a video of masks.")
    ],
    truth: Annotated[
        Path,
        typer.Argument(metavar="TRUTH", help="A MOT file, CAVIAR XML, a video of masks, or their folder."),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object, for programs.")] = False,
    benchmark: Annotated[
        str | None,
        typer.Option(
            "--benchmark",
            metavar="NAME",
            help="Rules: MOT15, MOT16, MOT17 or MOT20. Default: as the truth looks.",
        ),
    ] = None,
) -> None:
    """Score tracks, states, events and masks against ground truth."""
    from vidtrack.evaluation.files import score_files

    scores = score_files(results, truth, benchmark)
    print(json.dumps(scores) if as_json else "\n\n".join(_section(*item) for item in scores.items()))


def _section(title: str, scores: Mapping[str, Any]) -> str:
    if title in ("tracks", "masks"):
        return "\n".join([title, *(_row(f"  {name}", [value]) for name, value in scores.items())])
    columns = ["precision", "recall", "found", "true"]
    rows = [_row(f"  {name}", [values[column] for column in columns]) for name, values in scores.items()]
    return "\n".join([_row(title, columns), *rows])


def _row(name: str, cells: list[Any]) -> str:
    return f"{name:<12}" + "".join(f"{'-' if cell is None else cell:>10}" for cell in cells)
