"""Which objects of a visit an alert rule is about."""

from typing import NamedTuple

from vidtrack.monitor.config import AlertRule
from vidtrack.monitor.messages import Visit, VisitObject


class Match(NamedTuple):
    """An object, and what about it the rule asked for; "" where it did not ask."""

    object: VisitObject
    type: str = ""
    zone: str = ""
    activity: str = ""


def match_of(rule: AlertRule, it: VisitObject) -> Match | None:
    """One object must meet all of the rule, though not all at the same moment."""
    activity = next((name for name in it.activities if name in (rule.activities or ())), "")
    if (rule.kinds is not None and it.kind not in rule.kinds) or (
        rule.activities is not None and not activity
    ):
        return None
    if rule.types is None and rule.zones is None:
        return Match(it, activity=activity)
    return next((Match(it, *event, activity) for event in it.events if rule.chooses(*event)), None)


class OncePerVisit:
    """One rule's memory of one camera."""

    def __init__(self, rule: AlertRule) -> None:
        self._rule = rule
        self._start: float | None = None
        self._alerted = False
        self._known: set[int] = set()  # tracks that were news in this visit, or in one that it continues

    def news(self, visit: Visit, in_force: bool) -> list[Match]:
        """What to alert about now, if anything."""
        if visit.start != self._start:
            self._start, self._alerted = visit.start, False
            self._known &= {it.track for it in visit.objects} if visit.continues else set()
        if not in_force:
            return []
        ready = (it for it in visit.objects if it.track not in self._known and (it.settled or not visit.open))
        matches = [match for it in ready if (match := match_of(self._rule, it))]
        self._known.update(match.object.track for match in matches)
        already, self._alerted = self._alerted, self._alerted or bool(matches)
        return [] if already else matches
