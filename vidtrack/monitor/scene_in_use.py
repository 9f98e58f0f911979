"""The scene that a camera works with, and whether its private zones can be applied."""

import json
from dataclasses import dataclass

import numpy as np

from vidtrack.records import Size
from vidtrack.scene import Scene, Zone
from vidtrack.text.messages import quoted

_LEAST_SIDE = 2  # pixels of the picture that a private zone must span, each way


@dataclass(frozen=True)
class SceneInUse:
    scene: Scene
    size: Size | None = None  # of the picture that its private zones were placed on, where that matters
    withheld: str | None = None  # why no picture may be shown, whatever its size

    @property
    def private_zones(self) -> list[Zone]:
        return [zone for zone in self.scene.zones if zone.private]

    @property
    def depends_on_size(self) -> bool:
        return bool(self.private_zones) and self.scene.units != "fraction"

    @property
    def placing(self) -> str:
        """All that decides where the private zones lie."""
        scene, outlines = self.scene, [zone.polygon for zone in self.private_zones]
        floor = (scene.floor.pixels, scene.floor.metres) if scene.floor and scene.units == "metres" else None
        return json.dumps(outlines and [scene.units, floor, outlines])

    def fault_at(self, size: Size | None) -> str | None:
        """Why a picture of this size must not be shown, if it must not."""
        if self.withheld or size is None:
            return self.withheld
        picture = f"{size[0]}x{size[1]}"
        if self.size and self.size != size:
            return (
                f"its private zones were placed on a picture of {self.size[0]}x{self.size[1]}, and it is now "
                f"{picture}; restore that size, or correct the zones in its scene file"
            )
        for zone in self.private_zones:
            corners = self.scene.to_pixels(zone.polygon, size)
            if corners is None or np.ptp(np.clip(corners, 0, size), axis=0).min() < _LEAST_SIDE:
                remedy = "check its points and the scene's units"
                return f"the private zone {quoted(zone.name)} covers none of its {picture} picture; {remedy}"
        return None
