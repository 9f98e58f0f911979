"""From the beliefs about pairs to what is reported: groups, and one relation for each related pair."""

from itertools import combinations, product

import numpy as np

from vidtrack.reasoning.relations.model import RelationModel
from vidtrack.records import Relation

Pair = tuple[int, int]  # the lower id first

LOYALTY = 0.1  # of probability, in favour of what was last reported, so that reports do not flicker
COHESION = 0.1  # the least mean bond between two groups that merge
CLEAR_ROLES = 0.7
TH = 0.5


class Verdicts:
    def __init__(self, model: RelationModel) -> None:
        self._model = model
        self._phases = list(model.phases.values())
        self._grouped = model.grouped
        self._said: dict[Pair, tuple[int, Relation]] = {}  # with its phase
        self.groups: list[list[int]] = []

    def decide(self, ids: np.ndarray, beliefs: np.ndarray) -> tuple[Relation, ...]:
        pairs: list[Pair] = [(a, b) for a, b in ids.tolist()]
        chances = beliefs.sum(axis=2)
        favoured = chances.copy()
        favoured[np.arange(len(pairs)), [self._said.get(pair, (0,))[0] for pair in pairs]] += LOYALTY
        bonds = (favoured * self._grouped).sum(axis=1) - LOYALTY / 2
        best = np.where(self._grouped == (bonds > TH)[:, None], favoured, -1).argmax(axis=1)
        said = {
            pairs[row]: (phase, self._relation(pairs[row], phase, beliefs[row]))
            for row, phase in enumerate(best.tolist())
            if phase and self._phases[phase - 1].relation
        }
        self.groups = groups_of(dict(zip(pairs, bonds.tolist(), strict=True)))
        for group in self.groups:
            said |= self._through_companions(group, said)
        self._said = said
        return tuple(relation for _, (_, relation) in sorted(said.items()))

    def _relation(self, pair: Pair, index: int, beliefs: np.ndarray) -> Relation:
        phase = self._phases[index - 1]
        alike = [False, *(other.relation == phase.relation for other in self._phases)]
        by_first = beliefs[alike].sum(axis=0)
        chance = float(by_first.sum())
        roles = self._model.roles.get(phase.activity)
        first = 0
        if roles:
            before = self._said.get(pair)
            if before and self._phases[before[0] - 1].activity == phase.activity:
                first = pair.index(before[1].id_a)
                first ^= bool(by_first[1 - first] > CLEAR_ROLES * chance)
            else:
                first = int(by_first.argmax())
        clear = by_first[first] >= CLEAR_ROLES * chance
        return Relation(
            str(phase.relation), pair[first], pair[1 - first], min(chance, 1.0), roles if clear else None
        )

    def _through_companions(
        self, group: list[int], said: dict[Pair, tuple[int, Relation]]
    ) -> dict[Pair, tuple[int, Relation]]:
        """Members with no bond of their own do what most of their group does."""
        pairs = list(combinations(group, 2))
        bonded = {pair: said[pair] for pair in pairs if pair in said and self._grouped[said[pair][0]]}
        if not bonded:
            return {}
        phase = int(np.bincount([phase for phase, _ in bonded.values()]).argmax())
        name = str(self._phases[phase - 1].relation)
        chance = min(relation.probability for _, relation in bonded.values())
        return {pair: (0, Relation(name, *pair, chance)) for pair in pairs if pair not in bonded}


def groups_of(bonds: dict[Pair, float]) -> list[list[int]]:
    """Merge along the strongest bonds first, unless one bond is all that two groups have in common."""
    group: dict[int, list[int]] = {}
    for a, b in sorted((pair for pair in bonds if bonds[pair] > TH), key=bonds.__getitem__, reverse=True):
        ours, theirs = group.setdefault(a, [a]), group.setdefault(b, [b])
        if ours is theirs:
            continue
        across = [bonds.get((min(pair), max(pair)), 0.0) for pair in product(ours, theirs)]
        if sum(across) >= COHESION * len(across):
            ours += theirs
            group.update(dict.fromkeys(theirs, ours))
    return [sorted(members) for one, members in group.items() if one == members[0] and len(members) > 1]
