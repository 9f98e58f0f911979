"""Precision and recall from three counts."""

from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Counts:
    """They add up, so that several scenes can be pooled. A ratio of nothing is None."""

    right: int = 0
    false: int = 0
    missed: int = 0

    def __add__(self, other: Self) -> Self:
        return type(self)(self.right + other.right, self.false + other.false, self.missed + other.missed)

    @property
    def precision(self) -> float | None:
        return _ratio(self.right, self.right + self.false)

    @property
    def recall(self) -> float | None:
        return _ratio(self.right, self.right + self.missed)

    def scores(self) -> dict[str, float | None]:
        return {
            "F1": _ratio(2 * self.right, 2 * self.right + self.false + self.missed),
            "precision": self.precision,
            "recall": self.recall,
            "found": self.right + self.false,
            "true": self.right + self.missed,
        }


def _ratio(part: int, whole: int) -> float | None:
    return round(part / whole, 3) if whole else None
