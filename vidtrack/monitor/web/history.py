"""The routes that read the store."""

import asyncio
import csv
import io
import json
from collections.abc import AsyncIterator, Iterable, Iterator
from itertools import count
from typing import Annotated, Literal

from fastapi import APIRouter, Header, Query
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, Response, StreamingResponse

from vidtrack.monitor.storage.events import LAST_ID, Json, zone_of
from vidtrack.monitor.web.parameters import Cursor, Limit, NamedCamera, Selected, Service
from vidtrack.text.cells import safe_cell

POLL_SECONDS = 0.25
POLLS_PER_KEEP_ALIVE = 60
CSV_COLUMNS = ("id", "clock", "camera", "type", "zone", "direction", "dwell", "occupancy", "ids", "clip")

router = APIRouter(prefix="/api")


def page_of(name: str, items: list[Json]) -> Response:
    return JSONResponse({name: items, "next": items[-1]["id"] if items else None})


@router.get("/events")
def events(
    monitor: Service,
    selection: Selected,
    cursor: Cursor = None,
    limit: Limit = 100,
    order: Literal["oldest", "newest"] = "oldest",
) -> Response:
    return page_of("events", monitor.events.page(selection, cursor, limit, order == "newest"))


@router.get("/events/stream")
def event_stream(
    monitor: Service,
    selection: Selected,
    cursor: Cursor = None,
    last_event_id: Annotated[int | None, Header(ge=0, lt=LAST_ID)] = None,
) -> Response:
    """Server-sent events, read back from the store so that none is served before it is safe."""

    async def messages(after: int) -> AsyncIterator[str]:
        for poll in count():
            if monitor.stopping.is_set():
                return
            if poll % POLLS_PER_KEEP_ALIVE == 0:
                yield f"retry: 2000\nid: {after}\n\n"
            while page := await run_in_threadpool(monitor.events.page, selection, after):
                after = page[-1]["id"]
                yield "".join(f"id: {event['id']}\ndata: {json.dumps(event)}\n\n" for event in page)
            await asyncio.sleep(POLL_SECONDS)

    start = next(id for id in (last_event_id, cursor, monitor.events.last_id()) if id is not None)
    return StreamingResponse(messages(start), 200, {"X-Accel-Buffering": "no"}, "text/event-stream")


@router.get("/events.csv")
def events_as_csv(monitor: Service, selection: Selected) -> Response:
    def chunks() -> Iterator[str]:
        yield "\ufeff" + _csv([CSV_COLUMNS])  # the mark tells spreadsheets that it is UTF-8
        for page in monitor.events.every(selection):
            yield _csv(map(_cells, page))

    download = {"Content-Disposition": 'attachment; filename="vidtrack-events.csv"'}
    return StreamingResponse(chunks(), 200, download, "text/csv")


def _cells(event: Json) -> list[object]:
    clip = f"{event['clip']['name']}.mp4" if event["clip"] else ""
    flat = event | {"zone": zone_of(event), "ids": " ".join(map(str, event["ids"])), "clip": clip}
    cells = (flat.get(column, "") for column in CSV_COLUMNS)
    return [safe_cell(cell) if isinstance(cell, str) else cell for cell in cells]


def _csv(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


@router.get("/tracks")
def tracks(monitor: Service, selection: Selected, cursor: Cursor = None, limit: Limit = 100) -> Response:
    return page_of("tracks", monitor.activity.tracks(selection, cursor, limit))


@router.get("/clips")
def clips(monitor: Service, selection: Selected, cursor: Cursor = None, limit: Limit = 100) -> Response:
    return page_of("clips", monitor.clips.page(selection, cursor, limit))


@router.get("/counts")
def counts(
    monitor: Service, selection: Selected, step: Annotated[int, Query(ge=60, le=10**9)] = 3600
) -> Response:
    return JSONResponse({"counts": monitor.events.counts(selection, step)})


@router.get("/heat")
def heat(monitor: Service, camera: NamedCamera, selection: Selected) -> Response:
    return JSONResponse({"seconds": monitor.activity.heat(camera.name, selection.since, selection.until)})


@router.get("/filters")
def filters(monitor: Service) -> Response:
    return JSONResponse(monitor.events.choices())
