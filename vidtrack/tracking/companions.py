"""What the tracker and the relations tell each other: who is with whom, and how sure each place is."""

import numpy as np

from vidtrack.records import Result, Size
from vidtrack.tracking.estimates import Estimate
from vidtrack.tracking.motion import HEIGHT, X_SPEED, Y_SPEED, X, Y

GROUP_RELATIONS = ("together", "meet")
LAG = 0.2  # seconds by which a member's velocity trails a companion's


class Companions:
    """An unseen target keeps pace with a companion in view, and is awaited as if another hid it.

    One that is partly visible is left alone, since its own pixels say more.
    """

    def __init__(self) -> None:
        self._bonds: list[tuple[int, int, float]] = []  # two serials, and the chance that they are one group

    def hear(self, result: Result) -> None:
        serials = {track.id: track.serial for track in result.tracks}
        self._bonds = [
            (serials.get(relation.id_a, 0), serials.get(relation.id_b, 0), relation.probability)
            for relation in result.relations
            if relation.relation in GROUP_RELATIONS
        ]

    def guide(self, targets: np.ndarray, elapsed: float, hidden_seconds: float) -> None:
        if not self._bonds or not targets["unseen"].any():
            return
        by_serial = dict(zip(targets["serial"].tolist(), targets, strict=True))
        for a, b, bond in self._bonds:
            if a in by_serial and b in by_serial:
                companion, member = sorted((by_serial[a], by_serial[b]), key=lambda target: target["unseen"])
                if companion["unseen"] == 0 < member["unseen"] < hidden_seconds:
                    _keep_pace(member, companion, bond * elapsed)
                    member["existence"] = max(member["existence"], 0.0)


def _keep_pace(member: np.void, companion: np.void, seconds: float) -> None:
    """Its velocity relaxes to the companion's, which is known, so the search for it stays narrow."""
    mean, covariance, share = member["mean"], member["covariance"], -np.expm1(-seconds / LAG)
    for speed in X_SPEED, Y_SPEED:
        mean[speed] += share * (companion["mean"][speed] - mean[speed])
        covariance[speed] *= 1 - share
        covariance[:, speed] *= 1 - share


def note_spreads(
    estimates: dict[int, Estimate], targets: np.ndarray, size: Size, shape: tuple[int, ...]
) -> None:
    """Give each measured estimate the uncertainty of its foot, by which the relations weigh its place."""
    covariances = targets["covariance"]
    down = covariances[:, Y, Y] + covariances[:, Y, HEIGHT] + covariances[:, HEIGHT, HEIGHT] / 4
    spreads = np.sqrt([covariances[:, X, X], down]).T * (size[0] / shape[1], size[1] / shape[0])
    for estimate, (across, away) in zip(estimates.values(), spreads.tolist(), strict=True):
        if estimate.confidence:
            estimate.spread = across, away
