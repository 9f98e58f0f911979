"""Finding alert rules that can never alert."""

from collections.abc import Iterator, Mapping, Sequence

from vidtrack.monitor.config import EVENT_TYPES, AlertRule
from vidtrack.monitor.messages import Assignment
from vidtrack.reasoning.zones.visits import counted_zones
from vidtrack.text.messages import quoted, suggestion

_OF_PLACES = {"enter", "leave", "loiter", "wrong_way", "cross"}


def unknown_names(rules: Sequence[AlertRule], tasks: Mapping[str, Assignment]) -> Iterator[str]:
    """A line for each camera, zone or line that a rule names and that is not there."""
    for number, rule in enumerate(rules, 1):
        for name in rule.cameras or ():
            if name not in tasks:
                remedy = suggestion(name, tasks)
                yield f"{rule.title(number)} names the unknown camera {quoted(name)}; {remedy}"
    for number, rule, chosen in _with_cameras(rules, tasks):
        scenes = [task.in_use.scene for task in chosen]
        names = [zone.name for scene in scenes for zone in scene.zones]
        names += [line.name for scene in scenes for line in scene.lines]
        for name in rule.zones or ():
            if name not in names:
                remedy = suggestion(name, dict.fromkeys(names)) if names else "draw it first, or remove it"
                yield f"{rule.title(number)} names the unknown zone or line {quoted(name)}; {remedy}"


def idle_rules(rules: Sequence[AlertRule], tasks: Mapping[str, Assignment]) -> Iterator[str]:
    """A line for each rule whose names all exist, but which no event can match."""
    for number, rule, chosen in _with_cameras(rules, tasks):
        if not any(rule.chooses(*kind) for task in chosen for kind in _possible(task)):
            yield f"{rule.title(number)} can never be sent: its cameras report no such event"


def _with_cameras(
    rules: Sequence[AlertRule], tasks: Mapping[str, Assignment]
) -> Iterator[tuple[int, AlertRule, list[Assignment]]]:
    """Leaves out a rule with a camera whose scene is in doubt: that is reported already."""
    for number, rule in enumerate(rules, 1):
        chosen = [task for name, task in tasks.items() if rule.cameras is None or name in rule.cameras]
        if not any(task.in_use.withheld for task in chosen):
            yield number, rule, chosen


def _possible(task: Assignment) -> Iterator[tuple[str, str]]:
    """The type and the zone of each event that a camera can report."""
    settings, scene = task.settings, task.in_use.scene
    absent = set(_OF_PLACES)
    if not settings.relations.enabled:
        absent |= {"relation", "relation_end"}
    if not settings.routines.model:
        absent |= {"step", "routine", "unusual"}
    yield from ((type, "") for type in EVENT_TYPES if type not in absent)
    yield from (("cross", line.name) for line in scene.lines)
    one_way = [line.name for line in scene.lines if line.one_way] + [z.name for z in scene.zones if z.one_way]
    yield from (("wrong_way", name) for name in one_way)
    for zone in counted_zones(scene):
        yield from ((type, zone.name) for type in ("enter", "leave", "left_behind"))
        if zone.loiter_after:
            yield "loiter", zone.name
