"""From the beliefs about pairs to what is reported: groups, and one relation for each related pair."""

from collections import defaultdict
from dataclasses import replace
from heapq import nlargest
from itertools import combinations, product

import numpy as np

from vidtrack.reasoning.relations.model import RelationModel
from vidtrack.records import Relation

Pair = tuple[int, int]  # the lower id first

# What was last reported is favoured, so that reports do not flicker.
_LOYALTY = 0.1  # added to the probability of a relation
_GROUP_LOYALTY = 1.2  # multiplies a bond
_JOINING = 0.7  # the bond that makes two groups one
_SECOND_BOND = 0.7  # how much a second bond between them counts towards that
_WEAKEST = 0.3  # a weaker bond is none
_CLEAR_ROLES = 0.7


class Verdicts:
    def __init__(self, model: RelationModel) -> None:
        self._roles = model.roles
        self._phases = dict(enumerate(model.phases.values(), 1))
        self._grouped = model.grouped
        names = np.array([None, *(phase.relation for phase in self._phases.values())])
        self._alike = names[:, None] == names  # phases that are reported under one name
        self._said: dict[Pair, tuple[int, Relation]] = {}  # with its phase
        self.groups: list[list[int]] = []

    def decide(self, ids: np.ndarray, beliefs: np.ndarray) -> tuple[Relation, ...]:
        pairs: list[Pair] = [(a, b) for a, b in ids.tolist()]
        row_of = {pair: row for row, pair in enumerate(pairs)}
        chances = beliefs.sum(axis=2)
        before = np.array([self._said.get(pair, (0,))[0] for pair in pairs], int)
        bonds = chances[:, self._grouped].sum(axis=1)
        loyal = bonds * np.where(self._grouped[before], _GROUP_LOYALTY, 1)
        self.groups = groups_of(dict(zip(pairs, loyal.tolist(), strict=True)))

        # Phases of one name pool their chances; the last term chooses among them.
        favoured = chances @ self._alike + _LOYALTY * self._alike[before] + 1e-3 * chances
        best = favoured.argmax(axis=1)
        said = {
            pairs[row]: (phase, self._relation(pairs[row], phase, beliefs[row]))
            for row, phase in enumerate(best.tolist())
            if phase and self._phases[phase].relation and not self._grouped[phase]
        }
        said = self._between_groups(said) | said
        for group in self.groups:
            rows = {pair: row_of.get(pair) for pair in combinations(group, 2)}
            bonded = {pair: row for pair, row in rows.items() if row is not None and loyal[row] > _WEAKEST}
            # A group does one thing, whatever its members' own pairs say.
            phase = int((favoured[list(bonded.values())].sum(axis=0) * self._grouped).argmax())
            if name := self._phases[phase].relation:
                usual = float(bonds[list(bonded.values())].mean())
                said |= {pair: (phase, Relation(name, *pair, usual)) for pair in rows.keys() - bonded.keys()}
                said |= {
                    pair: (phase, self._relation(pair, phase, beliefs[row])) for pair, row in bonded.items()
                }
        self._said = said
        return tuple(relation for _, (_, relation) in sorted(said.items()))

    def _between_groups(self, said: dict[Pair, tuple[int, Relation]]) -> dict[Pair, tuple[int, Relation]]:
        """An approach, say, that holds for a quarter of the pairs between two groups holds for all."""
        group_of = {one: tuple(group) for group in self.groups for one in group}
        votes = defaultdict(list)
        for phase, relation in said.values():
            ours, theirs = (group_of.get(one, (one,)) for one in (relation.id_a, relation.id_b))
            votes[phase, min(ours, theirs), max(ours, theirs)].append(relation)
        return {
            (min(a, b), max(a, b)): (phase, replace(found[0], id_a=a, id_b=b))
            for (phase, ours, theirs), found in votes.items()
            if ours != theirs and 4 * len(found) >= len(ours) * len(theirs)
            for a, b in (product(ours, theirs) if found[0].id_a in ours else product(theirs, ours))
        }

    def _relation(self, pair: Pair, index: int, beliefs: np.ndarray) -> Relation:
        phase = self._phases[index]
        by_first = beliefs[self._grouped if phase.group else self._alike[index]].sum(axis=0).tolist()
        chance = sum(by_first)
        roles, first = self._roles.get(phase.activity), 0
        if roles:
            before = self._said.get(pair)
            if before and self._phases[before[0]].activity == phase.activity:
                first = pair.index(before[1].id_a)
                first ^= by_first[1 - first] > _CLEAR_ROLES * chance
            else:
                first = int(by_first[1] > by_first[0])
        clear = by_first[first] >= _CLEAR_ROLES * chance
        return Relation(
            str(phase.relation), pair[first], pair[1 - first], min(chance, 1.0), roles if clear else None
        )


def groups_of(bonds: dict[Pair, float]) -> list[list[int]]:
    """Merge along the strongest bonds first. Two fair bonds to a group are as good as one strong one."""
    group: dict[int, list[int]] = {}
    for a, b in sorted(
        (pair for pair in bonds if bonds[pair] > _WEAKEST), key=bonds.__getitem__, reverse=True
    ):
        ours, theirs = group.setdefault(a, [a]), group.setdefault(b, [b])
        if ours is theirs:
            continue
        across = (bonds.get((min(pair), max(pair)), 0.0) for pair in product(ours, theirs))
        strongest, second = nlargest(2, [*across, 0.0])
        if strongest + _SECOND_BOND * second >= _JOINING:
            ours += theirs
            group.update(dict.fromkeys(theirs, ours))
    return [sorted(members) for one, members in group.items() if one == members[0] and len(members) > 1]
