"""What the reasoning found, drawn on the picture: relations, roles, routines and particle clouds."""

import math
from collections.abc import Iterator, Mapping, Sequence

from vidtrack.output.drawing.canvas import Canvas
from vidtrack.output.drawing.palette import WHITE, colour_of
from vidtrack.output.drawing.trails import foot
from vidtrack.output.drawing.wording import RELATION_WORDS
from vidtrack.records import Box, Relation, Result

_WORTH_SAYING = 0.2  # the likeliest step of an unusual path is far less likely than this


def draw_relations(canvas: Canvas, relations: Sequence[Relation], boxes: Mapping[int, Box]) -> None:
    """Those that the objects' own labels cannot put into words get labels on the link."""
    roles: dict[int, str] = {}
    for relation in _fewest_links(relations, boxes):
        a, b = boxes[relation.id_a], boxes[relation.id_b]
        (xa, ya), (xb, yb) = foot(a), foot(b)
        canvas.path([(xa, ya), (xb, yb)], WHITE, canvas.stroke)
        canvas.dot((xa, ya), colour_of(relation.id_a))
        canvas.dot((xb, yb), colour_of(relation.id_b))
        if relation.relation in RELATION_WORDS:
            continue
        side_by_side = abs(xa - xb) < 4 * max(a.width, b.width)
        middle = (xa + xb) / 2, max(ya, yb) if side_by_side else (ya + yb) / 2
        canvas.label_below(f"{relation.relation} {relation.probability:.0%}", middle, WHITE)
        if relation.roles:
            roles.update(zip((relation.id_a, relation.id_b), relation.roles, strict=True))
    for identity, role in roles.items():
        canvas.label_below(role, foot(boxes[identity]), colour_of(identity))


def foremost(relations: Sequence[Relation], boxes: Mapping[int, Box]) -> list[Relation]:
    """Those that are the likeliest thing that each of the two is doing; all would make a cobweb."""
    relations = [link for link in relations if link.id_a in boxes and link.id_b in boxes]
    doing = {}
    for link in sorted(relations, key=lambda link: link.probability):
        doing[link.id_a] = doing[link.id_b] = link.relation
    return [link for link in relations if doing[link.id_a] == doing[link.id_b] == link.relation]


def _fewest_links(relations: Sequence[Relation], boxes: Mapping[int, Box]) -> Iterator[Relation]:
    """The shortest links that still join each group: five friends need four, not ten."""
    groups: dict[tuple[str, int], set[int]] = {}
    for link in sorted(relations, key=lambda r: math.dist(foot(boxes[r.id_a]), foot(boxes[r.id_b]))):
        a, b = (groups.get((link.relation, member), {member}) for member in (link.id_a, link.id_b))
        if a is not b:
            groups.update(dict.fromkeys(((link.relation, member) for member in a | b), a | b))
            yield link


def draw_routines(canvas: Canvas, result: Result, boxes: Mapping[int, Box]) -> None:
    for routine in result.routines:
        if routine.id not in boxes:
            continue
        place = foot(boxes[routine.id])
        step = routine.step.replace("_to_", " to ")
        if routine.step_probability >= _WORTH_SAYING:
            canvas.label_below(f"{step} {routine.step_probability:.0%}", place, colour_of(routine.id))
        if routine.routine:
            chance = "" if routine.routine_probability is None else f" {routine.routine_probability:.0%}"
            canvas.label_below(routine.routine + chance, place, WHITE)


def draw_particles(canvas: Canvas, result: Result) -> None:
    for identity, cloud in result.particles.items():
        canvas.specks(cloud, colour_of(identity))
