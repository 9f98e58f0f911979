"""The routes that set up cameras, alerts and storage, and that arm cameras."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body, Depends, HTTPException, Path, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, Response

from vidtrack.errors import InputError
from vidtrack.monitor.config import AlertRule, anchored_detector
from vidtrack.monitor.setup.editing import Setup
from vidtrack.monitor.setup.entries import admitted
from vidtrack.monitor.setup.trials import first_picture, send_trial
from vidtrack.monitor.web.media import next_picture, picture
from vidtrack.monitor.web.parameters import Names, Service
from vidtrack.text.validation import validated
from vidtrack.video.address import public_name


async def _setup(request: Request) -> Setup:
    return request.app.state.setup


Editor = Annotated[Setup, Depends(_setup)]
Values = Annotated[dict[str, Any], Body()]
Index = Annotated[int, Path(ge=0)]
List = Literal["cameras", "alerts"]

router = APIRouter(prefix="/api")


@router.put("/armed")
def arm(monitor: Service, armed: Annotated[bool, Body(embed=True)], camera: Names = ()) -> Response:
    """By default every camera."""
    cameras = monitor.cameras
    if not set(camera) <= cameras.keys():
        raise HTTPException(404, "no camera has that name")
    for name in camera or cameras:
        monitor.arm(cameras[name].key, armed)
    monitor.database.flush()
    return JSONResponse({"armed": armed})


@router.get("/setup")
def read(setup: Editor) -> Response:
    return JSONResponse(setup.read())


@router.post("/setup/cameras/test")
async def try_camera(
    monitor: Service,
    setup: Editor,
    source: Annotated[str, Body()],
    detector: Annotated[str | None, Body()] = None,
) -> Response:
    source, detector = admitted("cameras", {"source": source, "detector": detector}).values()
    detector = detector and anchored_detector(detector, setup.file.path.parent)
    for camera in monitor.cameras.values():
        streams = map(public_name, filter(None, (camera.task.camera.source, camera.task.camera.record)))
        if public_name(source) in streams and (camera.withheld() or camera.task.in_use.private_zones):
            return await picture(camera, plain=True)  # a test must not show what is private
    return Response(await run_in_threadpool(first_picture, source, detector), media_type="image/jpeg")


@router.post("/setup/alerts/test")
async def try_alert(
    monitor: Service, setup: Editor, values: Values, index: Annotated[int | None, Query(ge=0)] = None
) -> Response:
    """With an `index`, what the values leave out is that rule's."""
    stored = () if index is None else setup.file.load().alerts[index : index + 1]
    values = (stored[0].model_dump() if stored else {}) | admitted("alerts", values)
    rule = validated(
        {key: value for key, value in values.items() if value is not None}, AlertRule, "not sent"
    )
    if rule.mqtt and not monitor.config.mqtt:
        raise InputError("set up the MQTT broker first")
    cameras = [camera for name, camera in monitor.cameras.items() if name in (rule.cameras or [name])]
    sample = await next_picture(cameras[0], plain=True) if cameras else None
    for destination in await run_in_threadpool(monitor.destinations_of, rule):
        body = monitor.alerts.trial(cameras[0].name if cameras else "")
        await run_in_threadpool(send_trial, destination, body, sample)
    return Response(status_code=204)


@router.post("/setup/{table}")
def add(setup: Editor, table: List, values: Values, version: str | None = None) -> Response:
    setup.add(table, values, version)
    return read(setup)


@router.patch("/setup/{table}/{index}")
def edit(setup: Editor, table: List, index: Index, values: Values, version: str | None = None) -> Response:
    setup.edit(table, index, values, version)
    return read(setup)


@router.delete("/setup/{table}/{index}")
def remove(setup: Editor, table: List, index: Index, version: str | None = None) -> Response:
    setup.remove(table, index, version)
    return read(setup)


@router.patch("/setup/{table}")
def edit_table(
    setup: Editor,
    table: Literal["storage", "clips", "mqtt", "web"],
    values: Values,
    version: str | None = None,
) -> Response:
    setup.edit_table(table, values, version)
    return read(setup)


@router.delete("/setup/mqtt")
def remove_broker(setup: Editor, version: str | None = None) -> Response:
    setup.remove_broker(version)
    return read(setup)
