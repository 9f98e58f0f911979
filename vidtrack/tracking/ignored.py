"""The scene's ignored zones, in which no track begins."""

from vidtrack.records import Box, Size, Track
from vidtrack.scene import Scene
from vidtrack.tracking.edges import Edges


def in_ignored_zone(scene: Scene, frame_size: Size, reduced_size: Size, edges: Edges) -> bool:
    """By its foot, for a zone drawn on the floor, or its middle, for one drawn round a tree or a screen."""
    zones = [zone for zone in scene.zones if zone.ignore]
    if not zones:
        return False
    across, down = frame_size[0] / reduced_size[0], frame_size[1] / reduced_size[1]
    left, top, right, bottom = edges
    whole = Box(left * across, top * down, (right - left) * across, (bottom - top) * down)
    upper_half = whole._replace(height=whole.height / 2)
    boxes = [whole] if scene.units == "metres" else [whole, upper_half]
    points = [scene.locate(Track(id=0, box=box), frame_size) for box in boxes]
    return any(zone.contains(point) for zone in zones for point in points)
