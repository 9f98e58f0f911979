"""An alert as a sentence, and keeping the names in it from being taken for markup."""

import re
from collections.abc import Sequence
from datetime import datetime

_KINDS = {"person": ("person", "people"), "vehicle": ("vehicle", "vehicles")}
_DOINGS = {
    "cross": "crossing",
    "leave": "leaving",
    "exit": "leaving",
    "loiter": "lingering at",
    "run": "running at",
    "fall": "fallen at",
    "wrong_way": "going the wrong way at",
    "unusual": "taking an unusual route at",
}
_WHOLE = {
    "camera_offline": "{} went offline",
    "camera_online": "{} is back online",
    "left_behind": "Object left behind at {}",
}


def sentence(
    camera: str, clock: float, kinds: Sequence[str | None], type: str = "", zone: str = "", activity: str = ""
) -> str:
    """Such as "Person at Front door, 14:02". `kinds` has one for each object."""
    place = f"{zone} ({camera})" if zone and zone != camera else camera
    doing = _DOINGS.get(type) or f"{activity} at".strip()
    subject = _subject(kinds) or ("movement" if doing == "at" else "something")
    words = _WHOLE[type].format(place) if type in _WHOLE else f"{subject.capitalize()} {doing} {place}"
    return f"{words}, {datetime.fromtimestamp(clock):%H:%M}"


def _subject(kinds: Sequence[str | None]) -> str:
    counts = ((kinds.count(kind), *names) for kind, names in _KINDS.items())
    return " and ".join(one if count == 1 else f"{count} {many}" for count, one, many in counts if count)


def without_mentions(text: str) -> str:
    """A space of no width keeps "@everyone" and "<!channel>" from calling anybody."""
    return re.sub(r"(@(?=\w)|<(?=[@#!]))", "\\1\u200b", text)


def for_slack(text: str) -> str:
    return without_mentions(text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;"))


def for_discord(text: str) -> str:
    return without_mentions(re.sub(r"([\\*_~`|\[\]<>#])", r"\\\1", text))
