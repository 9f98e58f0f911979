"""The probabilities of the atoms that a user asks about."""

from collections.abc import Sequence

import numpy as np

from vidtrack.errors import InputError
from vidtrack.reasoning.logic.atoms import GroundAtoms
from vidtrack.reasoning.logic.elimination import marginals
from vidtrack.reasoning.logic.formulas import TRUE
from vidtrack.reasoning.logic.grounding import Network
from vidtrack.reasoning.logic.model import Evidence, GroundAtom, Model


def probabilities(model: Model, evidence: Evidence, queried: Sequence[str]) -> dict[GroundAtom, float]:
    """The exact marginal of each atom of the queried predicates that the evidence does not state."""
    askable = [name for name, predicate in model.predicates.items() if not predicate.numeric]
    for name in queried:
        if name not in askable:
            raise InputError(
                f"cannot query {name!r}: the model's predicates are {', '.join(askable) or 'none'}"
            )
    atoms = GroundAtoms(model, evidence, queried)
    network = Network(model, evidence, atoms)
    distributions = marginals(network.sizes, network.factors)
    found = {}
    for name in queried:
        truths = atoms.truths[name]
        for atom, truth in zip(atoms.atoms_of(name, np.ones_like(truths)), truths.flat, strict=True):
            if setting := atoms.setting(atom):
                found[atom] = float(distributions[setting.variable][setting.value])
            elif evidence.truths.get(atom) is None:
                found[atom] = float(truth == TRUE)
    return found
