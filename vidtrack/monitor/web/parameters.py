"""What routes take from a request."""

from datetime import UTC, datetime
from typing import Annotated

from fastapi import Depends, HTTPException, Query, Request

from vidtrack.monitor.cameras.supervisor import Supervisor
from vidtrack.monitor.service import Monitor
from vidtrack.monitor.storage.events import LAST_ID, Selection

Names = Annotated[tuple[str, ...], Query(max_length=100)]
Cursor = Annotated[int | None, Query(ge=0, lt=LAST_ID)]
Limit = Annotated[int, Query(ge=1, le=1000)]


async def _monitor(request: Request) -> Monitor:
    return request.app.state.monitor


Service = Annotated[Monitor, Depends(_monitor)]


async def _camera(monitor: Service, camera: str | None = None) -> Supervisor:
    """By query rather than by path, because a name may hold anything. By default the first."""
    if found := monitor.cameras.get(camera or next(iter(monitor.cameras), "")):
        return found
    raise HTTPException(404, "no camera has that name")


async def _selection(
    camera: Names = (),
    type: Names = (),
    zone: Names = (),
    since: datetime | None = None,
    until: datetime | None = None,
) -> Selection:
    return Selection(camera, type, zone, _clock(since, Selection.since), _clock(until, Selection.until))


def _clock(moment: datetime | None, default: float) -> float:
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() if moment else default


NamedCamera = Annotated[Supervisor, Depends(_camera)]
Selected = Annotated[Selection, Depends(_selection)]
