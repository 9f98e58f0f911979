"""The routes of visits."""

from dataclasses import asdict
from typing import Annotated, Literal

from fastapi import APIRouter, Body, Depends, HTTPException, Path
from fastapi.responses import JSONResponse, Response
from pydantic import Field

from vidtrack.monitor.storage.events import LAST_ID
from vidtrack.monitor.storage.visits import VisitSelection
from vidtrack.monitor.web.history import page_of
from vidtrack.monitor.web.parameters import Cursor, Limit, Names, Selected, Service
from vidtrack.records import Point

MOST_CORNERS = 50

VisitId = Annotated[int, Path(ge=0, lt=LAST_ID)]
Flag = Annotated[bool | None, Body()]

router = APIRouter()


async def _selection(
    selection: Selected,
    kind: Names = (),
    activity: Names = (),
    open: bool | None = None,
    seen: bool | None = None,
    kept: bool | None = None,
    through: str = "",
) -> VisitSelection:
    shape = _shape(through) if through else ()
    return VisitSelection(
        **asdict(selection), kinds=kind, activities=activity, open=open, seen=seen, kept=kept, through=shape
    )


def _shape(text: str) -> tuple[Point, ...]:
    try:
        numbers = [float(number) for number in text.split(",")]
        shape = tuple(zip(numbers[::2], numbers[1::2], strict=True))
    except ValueError:
        shape = ()
    if not 2 <= len(shape) <= MOST_CORNERS or not all(-1 <= number <= 2 for number in numbers):
        raise HTTPException(
            400, f"through: give 2 to {MOST_CORNERS} points as x,y,x,y in fractions of the picture"
        )
    return shape


@router.get("/api/visits")
def visits(
    monitor: Service,
    selection: Annotated[VisitSelection, Depends(_selection)],
    cursor: Cursor = None,
    limit: Limit = 100,
    order: Literal["oldest", "newest"] = "oldest",
) -> Response:
    return page_of("visits", monitor.visits.page(selection, cursor, limit, order == "newest"))


@router.patch("/api/visits")
def mark(
    monitor: Service,
    ids: Annotated[list[Annotated[int, Field(ge=0, lt=LAST_ID)]], Body()],
    seen: Flag = None,
    kept: Flag = None,
) -> Response:
    if not monitor.visits.mark(ids, seen, kept):
        raise HTTPException(503, "the disk refused the change; it will be tried again")
    return Response(status_code=204)


@router.get("/api/visits/{id}")
def visit(monitor: Service, id: VisitId) -> Response:
    if found := monitor.visits.one(id):
        return JSONResponse(found)
    raise HTTPException(404, "no such visit; it may have been deleted")


@router.get("/visits/{id}.jpg")
def picture(monitor: Service, id: VisitId) -> Response:
    if data := monitor.visits.picture(id):
        return Response(data, media_type="image/jpeg")
    raise HTTPException(404, "no such picture")
