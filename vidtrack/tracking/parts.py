"""Telling the pieces of one object from two objects, by their boxes alone."""

from vidtrack.records import Size
from vidtrack.tracking.edges import Edges, area, centre, extent, gaps, is_upright, share_inside, union

# In heights of the taller piece.
GAP_ACROSS, GAP_DOWN = 0.15, 0.5
BESIDE = 0.12
PEER_HEIGHT = 0.45
SCRAP_HEIGHT = 0.25

# Height over width.
FIGURE = 1.5, 6.0
WHOLE_FIGURE = 2.3

CLOSE_UP = 0.12  # of the picture's area: at this size limbs are as large as people are elsewhere


def adjoins(a: Edges, b: Edges) -> bool:
    """Near enough for a pole, or a belt the colour of the wall, to be all that is between them."""
    across, down = gaps(a, b)
    height = max(a[3] - a[1], b[3] - b[1])
    return across < GAP_ACROSS * height and down < GAP_DOWN * height


def stands_alone(part: Edges, whole: Edges, size: Size) -> bool:
    """Whether the smaller of two neighbouring pieces looks like a figure in its own right."""
    (width, height), (whole_width, whole_height) = extent(part), extent(whole)
    if whole_width * whole_height > CLOSE_UP * size[0] * size[1] and not is_upright(whole, FIGURE[0]):
        return False
    if any(top < 1.5 and bottom > size[1] / 4 for _, top, _, bottom in (part, whole)):
        return False  # its head is out of view
    if not is_upright(part, FIGURE[0]) and not is_upright(whole, FIGURE[0]):
        return _are_staggered(part, whole)
    if not FIGURE[0] * width < height < FIGURE[1] * width or max(height, whole_height) > 0.9 * size[1]:
        return False
    if -gaps(part, whole)[1] > height / 2:
        beside = abs(centre(part)[0] - centre(whole)[0]) > BESIDE * max(height, whole_height)
        behind = abs(part[3] - whole[3]) > BESIDE * height and all(
            is_upright(box, WHOLE_FIGURE) for box in (part, whole)
        )
        return (beside or behind) and min(height, whole_height) > PEER_HEIGHT * max(height, whole_height)
    # One above the other: a torso lacks legs, but a whole figure or a group lacks nothing so large.
    lacking = not is_upright(whole, WHOLE_FIGURE) and width > 0.4 * whole_width
    return height > SCRAP_HEIGHT * whole_height and not lacking


def _are_staggered(a: Edges, b: Edges) -> bool:
    """Like cars in neighbouring lanes. The two ends of one car behind a pole are level with each other."""
    (across, down), (a_width, a_height), (b_width, b_height) = gaps(a, b), extent(a), extent(b)
    alike = min(area(a), area(b)) > 0.3 * max(area(a), area(b))
    return alike and -across < 0.7 * min(a_width, b_width) and -down < 0.7 * min(a_height, b_height)


def are_stacked(part: Edges, whole: Edges) -> bool:
    """Whether two pieces, one above the other, would make one upright figure."""
    both = union(part, whole)
    in_line = -gaps(part, whole)[0] > 0.6 * min(extent(part)[0], extent(whole)[0])
    near = gaps(part, whole)[1] < 0.2 * extent(both)[1] and share_inside(part, whole) < 0.7
    return in_line and near and is_upright(both, 1.6) and not is_upright(both, 4.5)
