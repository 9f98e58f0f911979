"""From the evidence about pairs to what is reported: a partition into groups, and each pair's relation."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from vidtrack.reasoning.relations.evidence import Evidence, Pair, probability, with_belief
from vidtrack.reasoning.relations.filter import RelationalFilter
from vidtrack.reasoning.relations.model import RelationModel
from vidtrack.records import Relation

_JOINING = 0.4  # the mean bond that makes two groups one; under a half, as a miss costs F1 more
_HYSTERESIS = 0.1  # added to the probability of what was last said, so that reports do not flicker
_CONFIRMED, _REFUTED = 0.5, 0.1
_GRACE_STEPS = 10  # for which a candidate outlives the filter's belief in it
_CLEAR_ROLES = 0.7


class _Verdict(NamedTuple):
    phase: int
    relation: Relation


class Verdicts:
    def __init__(self, model: RelationModel) -> None:
        self._model, self._grouped = model, model.grouped
        self._phases = dict(enumerate(model.phases.values(), 1))
        names = np.array([None, *(phase.relation for phase in self._phases.values())])
        self._alike = names[:, None] == names  # phases that are reported under one name
        self._evidence, self._confirmation = Evidence(model), _Confirmation(model)
        self._said: dict[Pair, _Verdict] = {}
        in_group = {name for name, phase in model.phases.items() if phase.group}
        # Only those who were a group can part, whatever their motion looks like.
        self._sequels = {index for index, phase in self._phases.items() if in_group >= phase.after.keys()}
        self._last_grouped: dict[Pair, float] = {}
        self.groups: list[list[int]] = []
        self.bonds: dict[Pair, float] = {}  # the probability of being companions

    def decide(self, running: RelationalFilter) -> tuple[Relation, ...]:
        pairs: list[Pair] = [(a, b) for a, b in running.pairs.ids.tolist()]
        terms, chances = self._evidence.update(running), running.beliefs.sum(axis=2)
        before = np.array([self._said.get(pair, (0,))[0] for pair in pairs], int)
        bonds = probability(self._model.bond, terms)
        self.bonds = dict(zip(pairs, bonds.tolist(), strict=True))
        favoured = bonds * (1 + _HYSTERESIS * self._grouped[before])
        self.groups = partition(dict(zip(pairs, favoured.tolist(), strict=True)))

        # Phases of one name pool their chances; the last term chooses among them.
        pooled = chances @ self._alike
        scores = pooled + _HYSTERESIS * self._alike[before] + 1e-3 * chances
        best, said = scores.argmax(axis=1), {}
        for index in np.unique(best).tolist():
            if index and self._phases[index].relation and not self._grouped[index]:
                rows = np.flatnonzero(best == index)
                sure = probability(
                    self._phases[index].evidence, with_belief(terms[rows], pooled[rows, index])
                )
                for row, chance in zip(rows.tolist(), sure.tolist(), strict=True):
                    said[pairs[row]] = self._verdict(pairs[row], index, running.beliefs[row], chance)
        said = {
            pair: v for pair, v in said.items() if v.phase not in self._sequels or pair in self._last_grouped
        }
        row_of = {pair: row for row, pair in enumerate(pairs)}
        said = self._between_groups(said) | said
        for group in self.groups:
            said |= self._within(group, row_of, scores, running.beliefs)
        self._said, oldest = said, running.time - self._model.absence
        self._last_grouped = {pair: time for pair, time in self._last_grouped.items() if time >= oldest}
        self._last_grouped |= {
            pair: running.time
            for pair, v in said.items()
            if self._grouped[v.phase] or v.phase in self._sequels
        }
        joining = {pairs[row] for row in np.flatnonzero(self._grouped[best]).tolist()}
        return self._confirmation.confirmed(running.time, said, joining)

    def _within(
        self, group: list[int], row_of: Mapping[Pair, int], scores: np.ndarray, beliefs: np.ndarray
    ) -> dict[Pair, _Verdict]:
        """A group does one thing, whatever its members' own pairs say."""
        rows = {pair: row_of[pair] for pair in combinations(group, 2) if pair in row_of}
        phase = int(((scores[list(rows.values())].sum(axis=0) + 1) * self._grouped).argmax())
        if not (name := self._phases[phase].relation):
            return {}
        least = min(self.bonds[pair] for pair in rows)
        return {
            pair: self._verdict(pair, phase, beliefs[rows[pair]], self.bonds[pair])
            if pair in rows
            else _Verdict(phase, Relation(name, *pair, least))
            for pair in combinations(group, 2)
        }

    def _between_groups(self, said: dict[Pair, _Verdict]) -> dict[Pair, _Verdict]:
        """An approach, say, that holds for a quarter of the pairs between two groups holds for all."""
        group_of = {one: tuple(group) for group in self.groups for one in group}
        votes = defaultdict(list)
        for phase, relation in said.values():
            ours, theirs = (group_of.get(one, (one,)) for one in (relation.id_a, relation.id_b))
            votes[phase, min(ours, theirs), max(ours, theirs)].append(relation)
        return {
            (min(a, b), max(a, b)): _Verdict(phase, replace(found[0], id_a=a, id_b=b))
            for (phase, ours, theirs), found in votes.items()
            if ours != theirs and 4 * len(found) >= len(ours) * len(theirs)
            for a, b in (product(ours, theirs) if found[0].id_a in ours else product(theirs, ours))
        }

    def _verdict(self, pair: Pair, index: int, beliefs: np.ndarray, chance: float) -> _Verdict:
        phase = self._phases[index]
        roles, first = self._model.roles.get(phase.activity), 0
        if roles:
            by_first = beliefs[self._grouped if phase.group else self._alike[index]].sum(axis=0).tolist()
            clear, before = _CLEAR_ROLES * sum(by_first), self._said.get(pair)
            if before and self._phases[before.phase].activity == phase.activity:
                first = pair.index(before.relation.id_a)
                first ^= by_first[1 - first] > clear
            else:
                first = int(by_first[1] > by_first[0])
            roles = roles if by_first[first] > clear else None
        return _Verdict(index, Relation(str(phase.relation), pair[first], pair[1 - first], chance, roles))


@dataclass
class _Candidate:
    verdict: _Verdict
    since: float | None  # None once it has been reported
    until: float
    confirmed: bool = False


class _Confirmation:
    """Holds a relation back while strangers explain it as well, and then dates it from its beginning."""

    def __init__(self, model: RelationModel) -> None:
        self._phases = dict(enumerate(model.phases.values(), 1))
        self._grace = _GRACE_STEPS * model.step
        self._candidates: dict[Pair, _Candidate] = {}

    def confirmed(
        self, time: float, verdicts: Mapping[Pair, _Verdict], joining: set[Pair]
    ) -> tuple[Relation, ...]:
        """`joining` pairs look like a group. In traffic that is slow to prove, so their candidates wait."""
        self._candidates = {
            pair: c
            for pair, c in self._candidates.items()
            if time - c.until <= self._grace * (3 if pair in joining else 1)
        }
        found = (self._judged(time, pair, verdicts[pair]) for pair in sorted(verdicts))
        return tuple(relation for relation in found if relation)

    def _judged(self, time: float, pair: Pair, verdict: _Verdict) -> Relation | None:
        relation, earlier = verdict.relation, self._candidates.pop(pair, None)
        if not self._phases[verdict.phase].evidence:
            joined = (
                earlier and self._phases[verdict.phase].group and self._phases[earlier.verdict.phase].joins
            )
            if earlier and joined and earlier.since is not None and time - earlier.since > self._grace / 2:
                return replace(
                    earlier.verdict.relation, probability=relation.probability, since=earlier.since
                )
            return relation
        same = earlier and earlier.verdict.relation.relation == relation.relation
        candidate = self._candidates[pair] = earlier if earlier and same else _Candidate(verdict, time, time)
        candidate.verdict, candidate.until = verdict, time
        candidate.confirmed = relation.probability > (_REFUTED if candidate.confirmed else _CONFIRMED)
        if not candidate.confirmed:
            candidate.since = time if candidate.since is None else candidate.since
            return None
        since, candidate.since = candidate.since, None
        return replace(relation, since=since)


def partition(bonds: Mapping[Pair, float]) -> list[list[int]]:
    """Average linkage over the pairs that were examined, so that one bond cannot chain two groups."""
    group: dict[int, list[int]] = {}
    for a, b in sorted((p for p in bonds if bonds[p] > _JOINING), key=bonds.__getitem__, reverse=True):
        ours, theirs = group.setdefault(a, [a]), group.setdefault(b, [b])
        if ours is theirs:
            continue
        across = [bonds[key] for pair in product(ours, theirs) if (key := (min(pair), max(pair))) in bonds]
        if sum(across) > _JOINING * len(across):
            ours += theirs
            group.update(dict.fromkeys(theirs, ours))
    return [sorted(members) for one, members in group.items() if one == members[0] and len(members) > 1]
