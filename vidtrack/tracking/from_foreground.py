"""Finding each known object in one frame's foreground."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from vidtrack.detection.blobs import Bounds, Foreground
from vidtrack.tracking.carving import fit_together, share_out
from vidtrack.tracking.edges import Edges, at_border, extent, gaps, iou, scale
from vidtrack.tracking.mapping import Links, link
from vidtrack.tracking.regions import Regions
from vidtrack.tracking.strangers import DOUBT, Strangers
from vidtrack.tracking.target import Sighting, Target

# In object sizes, areas or heights.
FIT_SLACK = 0.05
GRAZE = 0.15  # an object with less than this in a blob, and another blob of its own, is not in it
SPARE_AREA, SPARE_HEIGHT = 0.3, 0.6
SIZE_TOLERANCE, DISTRUST = 0.2, 2.2
FREE_EDGE, FREE_EDGE_PULL, FREE_VISIBLE = 0.1, 0.15, 0.28
CROWD_DOUBT = 0.06

# In seconds.
YOUNG = 0.5  # a young object's size is whatever its blob's is
MISFIT_PATIENCE = 1.0
TYPICAL_PATIENCE = 8.0  # one of the usual size that has shrunk is more likely half hidden
PARTING_PATIENCE = 0.14


@dataclass(slots=True)
class _Share:
    """What one object has of the foreground."""

    owner: int
    fitted: Edges
    blobs: list[int] = field(default_factory=list)
    company: list[Target] = field(default_factory=list)
    own_area: float = 0.0  # that no other could explain


class Survey:
    def __init__(
        self, regions: Regions, foreground: Foreground, time: float, elapsed: float, occlusions: bool
    ) -> None:
        self._regions, self._foreground = regions, foreground
        self._time, self._elapsed, self._occlusions = time, elapsed, occlusions
        self._strangers = Strangers(regions)
        self._shares: dict[Target, _Share] = {}

    def find(self, targets: Sequence[Target]) -> list[Sighting]:
        """Set the `sighting` of each target that is found, and return the strangers."""
        self._shares = {target: _Share(self._regions.new_owner(), target.edges) for target in targets}
        links = link(targets, self._foreground)
        if not self._occlusions:
            for blob, claimants in enumerate(links.claimants):
                claimants[:] = sorted(claimants, key=lambda t: -iou(t.edges, self._foreground.bounds[blob]))[
                    :1
                ]
        self._fit_crowds(links)
        for blob, claimants in enumerate(links.claimants):
            inside = self._share_blob(blob, links) if len(claimants) > 1 else claimants
            if len(inside) < 2:
                self._give_blob(blob, inside[0] if inside else None)
        for target, share in self._shares.items():
            if share.blobs:
                bounds = self._shed_twin(target, share)
                target.sighting = (self._in_crowd if share.company else self._alone)(target, share, bounds)
                target.sighting.seated = self._foreground.has_sitter
        return self._strangers.joined(self._foreground.min_area)

    def _fit_crowds(self, links: Links) -> None:
        crowd = {target for claimants in links.claimants if len(claimants) > 1 for target in claimants}
        if not crowd:
            return
        nearest_first = sorted(crowd, key=lambda target: (-target.edges[3], target.serial))
        spreads = [
            [math.hypot(spread, FIT_SLACK * t.motion.size) for spread in t.motion.spread]
            for t in nearest_first
        ]
        fitted = fit_together(
            self._regions.picture, self._foreground.mask, *self._stacked(nearest_first), np.array(spreads)
        )
        for target, box in zip(nearest_first, fitted.tolist(), strict=True):
            self._shares[target].fitted = tuple(box)

    def _stacked(self, targets: Sequence[Target]) -> tuple[np.ndarray, np.ndarray]:
        templates = np.array([target.appearance.template for target in targets])
        return templates, np.array([self._shares[target].fitted for target in targets])

    def _give_blob(self, blob: int, target: Target | None) -> None:
        bounds = self._foreground.bounds[blob]
        owner = self._shares[target].owner if target else self._regions.new_owner()
        self._regions.give_blob(self._foreground.labels, blob, bounds, owner)
        if target:
            self._shares[target].blobs.append(blob)
            self._shares[target].own_area += self._foreground.areas[blob]
        else:
            self._strangers.add(owner, bounds, frozenset([blob]))

    def _share_blob(self, blob: int, links: Links) -> list[Target]:
        """Divide a blob among its claimants, if several are really in it. Returns those that are."""
        claimants, labels = links.claimants[blob], self._foreground.labels
        bounds, area = self._foreground.bounds[blob], self._foreground.areas[blob]
        names = np.array([self._shares[target].owner for target in claimants])
        won = share_out(
            self._regions.picture,
            labels,
            blob + 1,
            bounds,
            *self._stacked(claimants),
            names,
            self._regions.owners,
        )
        inside = {
            target: own
            for target, (pixels, own) in zip(claimants, won.tolist(), strict=True)
            if pixels > GRAZE * min(target.area, area) or links.main_blobs[target] == blob
        }
        if len(inside) > 1:
            for target, own in inside.items():
                share = self._shares[target]
                share.blobs.append(blob)
                share.company += [other for other in inside if other is not target]
                share.own_area += own
            least = SPARE_AREA * min(target.area for target in inside)
            if area - won[:, 0].sum() > least:
                height = SPARE_HEIGHT * min(extent(target.edges)[1] for target in inside)
                self._strangers.add_spare(blob, labels, bounds, least, height)
        return list(inside)

    def _shed_twin(self, target: Target, share: _Share) -> Bounds:
        """The bounds of a target's region, less a second figure that has been in it for long enough."""
        bounds = self._foreground.around(share.blobs)
        halves = self._regions.halves(share.owner, bounds)
        target.doubled = max(target.doubled + (self._elapsed if halves else -self._elapsed), 0)
        if not halves or target.doubled < min(PARTING_PATIENCE, (self._time - target.born) / 2):
            return bounds
        kept, shed = sorted(
            halves, key=lambda half: -iou(self._regions.measure(share.owner, half)[0], target.edges)
        )
        twin = self._regions.new_owner()
        self._regions.transfer(share.owner, twin, shed)
        self._strangers.add(twin, shed, frozenset(share.blobs), target)
        target.doubled = 0
        edges, area = self._regions.measure(share.owner, kept)
        if iou(edges, target.edges) < 0.6:  # it had grown to cover both
            target.motion.place(edges)
            share.fitted, target.area = edges, max(area, 1)
            target.appearance = self._regions.appearance(share.owner, edges)
        return kept

    def _alone(self, target: Target, share: _Share, bounds: Bounds) -> Sighting:
        """The region's box. Where its size has jumped, the edge that jumped is distrusted for a while."""
        edges, area = self._regions.measure(share.owner, bounds)
        size = target.motion.size
        doubts = [DOUBT * size + 0.3] * 4
        settled = self._time - target.born > YOUNG and not at_border(edges, self._regions.size)
        misfit = False
        for low, high in (0, 2), (1, 3):
            near, far = edges[low] - target.edges[low], edges[high] - target.edges[high]
            excess = abs(far - near) - SIZE_TOLERANCE * size
            if settled and excess > 0:
                misfit = True
                if target.misfit < (TYPICAL_PATIENCE if target.typical and far < near else MISFIT_PATIENCE):
                    doubts[low] += DISTRUST * excess * near**2 / (near**2 + far**2)
                    doubts[high] += DISTRUST * excess * far**2 / (near**2 + far**2)
        target.misfit = target.misfit + self._elapsed if misfit else 0
        left, top, right, bottom = doubts
        return Sighting(
            edges,
            (left, top, right, bottom),
            area,
            share.owner,
            frozenset(share.blobs),
            min(area / target.area, 1),
        )

    def _in_crowd(self, target: Target, share: _Share, bounds: Bounds) -> Sighting:
        """The fitted box, with each edge that no other object is at drawn towards the region's own."""
        edges, area = self._regions.measure(share.owner, bounds)
        size, visible = scale(share.fitted), min(share.own_area / target.area, 1)
        placed = list(share.fitted)
        if visible > FREE_VISIBLE:
            others = [self._shares[other].fitted for other in share.company]
            for side in range(4):
                if all(_is_free(side, share.fitted, other) for other in others):
                    placed[side] += min(
                        max(edges[side] - placed[side], -FREE_EDGE_PULL * size), FREE_EDGE_PULL * size
                    )
        doubt = CROWD_DOUBT * size / max(min(area / target.area, 1), 0.1) + 0.3
        left, top, right, bottom = placed
        doubts = doubt, doubt, doubt, doubt
        return Sighting(
            (left, top, right, bottom),
            doubts,
            area,
            share.owner,
            frozenset(share.blobs),
            visible,
            crowded=True,
        )


def _is_free(side: int, box: Edges, other: Edges) -> bool:
    """Whether another box leaves one side of a box (left, top, right, bottom) in the clear."""
    margin, across = FREE_EDGE * scale(box), gaps(box, other)[0]
    beyond = (box[side] - other[side]) * (1 if side >= 2 else -1)
    if side % 2:
        return beyond > -margin or across > -0.3 * extent(box)[0]
    return beyond > margin or across > margin
