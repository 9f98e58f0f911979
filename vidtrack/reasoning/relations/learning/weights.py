"""The weights of the evidence for bonds and for each relation, by logistic regression over all pairs."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from vidtrack.reasoning.relations.evidence import Evidence, with_belief
from vidtrack.reasoning.relations.filter import RelationalFilter
from vidtrack.reasoning.relations.learning.labels import Labels
from vidtrack.reasoning.relations.model import TERMS, RelationModel, Term
from vidtrack.records import Result
from vidtrack.settings.relations import RelationSettings

_PRIOR = 1.0  # the cost, in examples, of changing a weight by 1
_FEWEST_EXAMPLES = 20  # on each side


class Cases(NamedTuple):
    """A row for each step of each pair that was seen."""

    terms: np.ndarray
    chances: np.ndarray  # (case, phase): the filter's beliefs
    labelled: np.ndarray  # (case, phase): none for strangers
    weights: np.ndarray


def cases_of(model: RelationModel, results: Iterable[Result], labels: Labels) -> Iterator[Cases]:
    running, evidence = RelationalFilter(model, RelationSettings(particles=30)), Evidence(model)
    names = model.phase_names
    for result in results:
        if not running.observe(result):
            continue
        terms, ids = evidence.update(running), running.pairs.ids
        labelled, weights = np.zeros((len(ids), len(names)), bool), np.full(len(ids), labels.completeness)
        for row, (a, b) in enumerate(ids.tolist()):
            for span in sorted(labels.spans.get((a, b), ()), key=lambda span: span.start):
                if span.start <= result.time < span.end:
                    labelled[row] = [name in span.phases for name in names]
                    weights[row] = len(span.phases) < len(names)
        weights *= np.isfinite(running.objects.table["variance"][running.objects.rows(ids)]).all(axis=1)
        yield Cases(terms, running.beliefs.sum(axis=2), labelled, weights)


def fit_weights(model: RelationModel, steps: Iterable[Cases]) -> RelationModel:
    """Only the terms that the model lists are fitted. A relation is judged where the filter proposes it."""
    terms, chances, labelled, weights = map(np.concatenate, zip(*steps, strict=True))
    phases, likeliest = dict(model.phases), chances.argmax(axis=1)
    for index, (name, phase) in enumerate(model.phases.items(), 1):
        own = with_belief(terms, chances[:, index])
        fitted = _fitted(phase.evidence, own, labelled[:, index], weights * (likeliest == index))
        phases[name] = phase.model_copy(update={"evidence": fitted})
    bond = _fitted(model.bond, terms, labelled[:, model.grouped].any(axis=1), weights)
    return model.model_copy(update={"bond": bond, "phases": phases})


def _fitted(
    start: Mapping[Term, float], terms: np.ndarray, true: np.ndarray, weights: np.ndarray
) -> dict[Term, float]:
    if not start or min(weights @ true, weights @ ~true) < _FEWEST_EXAMPLES:
        return dict(start)
    used, before = weights > 0, np.array(list(start.values()))
    signed = terms[used][:, [TERMS.index(term) for term in start]] * np.where(true[used], -1, 1)[:, None]

    def loss(values: np.ndarray) -> tuple[float, np.ndarray]:
        wrong, moved = signed @ values, values - before
        total = weights[used] @ np.logaddexp(0, wrong) + _PRIOR * moved @ moved
        return total, (weights[used] * expit(wrong)) @ signed + 2 * _PRIOR * moved

    return dict(zip(start, minimize(loss, before, jac=True, method="L-BFGS-B").x.tolist(), strict=True))
