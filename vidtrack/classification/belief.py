"""The evidence about one track's kind, gathered over its life."""

import math
from dataclasses import dataclass, field

from vidtrack.kinds import KINDS, Kind, kind_of_label
from vidtrack.records import Blob

SURE = 0.75  # the probability from which a kind is said; it then stands until another is likelier
MEMORY = 30  # samples, so that a track that has passed to another object changes its kind
LIMIT = 6.0  # of one sample's log-odds
TRAVELLED = 0.3  # of its own size: a rigid thing that has not come this far may be a bag or a chair
SETTLED = 3.0  # seconds after which such a thing is "other"


@dataclass(slots=True)
class Belief:
    kind: Kind | None = None
    probability: float | None = None  # of the likeliest kind
    label: str | None = None
    log_odds: float = 0.0  # of a vehicle against a person: the mean over the samples, which are much alike
    samples: int = 0
    travel: float = 0.0
    age: float = 0.0
    votes: dict[tuple[Kind, str | None], float] = field(default_factory=dict)  # a detector's, by confidence

    def add_sample(self, log_odds: float) -> None:
        self.samples += 1
        self.log_odds += (max(-LIMIT, min(log_odds, LIMIT)) - self.log_odds) / min(self.samples, MEMORY)

    def add_vote(self, blob: Blob) -> None:
        self.votes = {key: votes * (1 - 1 / MEMORY) for key, votes in self.votes.items()}
        key = kind_of_label(blob.kind or blob.label or ""), blob.label
        self.votes[key] = self.votes.get(key, 0.0) + blob.confidence

    def decide(self, prior: float) -> None:
        """`prior` is the camera's log-odds of a vehicle. The shape counts as half a vote of a detector."""
        shares = self._by_shape(prior) if self.samples else {}
        weights = {kind: shares.get(kind, 0.0) / 2 for kind in KINDS}
        for (kind, _), votes in self.votes.items():
            weights[kind] += votes
        likeliest = max(KINDS, key=weights.__getitem__)
        self.probability = weights[likeliest] / (sum(weights.values()) or 1)
        self.kind = likeliest if self.probability >= SURE or likeliest == self.kind else None
        labels = {label: votes for (kind, label), votes in self.votes.items() if kind == self.kind}
        self.label = max(labels, key=labels.__getitem__, default=None)

    def _by_shape(self, prior: float) -> dict[Kind, float]:
        rigid = _logistic(prior + self.log_odds)
        driven = 1.0 if self.travel >= TRAVELLED else _logistic(2 * prior) if self.age < SETTLED else 0.0
        return {"person": 1 - rigid, "vehicle": rigid * driven, "other": rigid * (1 - driven)}


def _logistic(log_odds: float) -> float:
    return 1 / (1 + math.exp(-log_odds))
