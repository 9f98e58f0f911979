"""`vidtrack infer`: exact inference in a Markov logic network."""

from pathlib import Path
from typing import Annotated

import typer


def infer(
    model: Annotated[Path, typer.Argument(metavar="MODEL.mln", help="Predicates and rules.")],
    evidence: Annotated[Path, typer.Argument(metavar="EVIDENCE.db", help="What is known.")],
    query: Annotated[str, typer.Option("--query", metavar="A,B", help="The predicates to ask about.")],
) -> None:
    """Print the exact probability of each queried atom of a Markov logic network."""
    from vidtrack.reasoning.logic.inference import probabilities
    from vidtrack.reasoning.logic.model import spelled
    from vidtrack.reasoning.logic.reading import read_evidence, read_model

    rules = read_model(model)
    queried = [name.strip() for name in query.split(",")]
    for atom, probability in probabilities(rules, read_evidence(evidence, rules), queried).items():
        print(f"{spelled(atom)} {probability:.9f}")
