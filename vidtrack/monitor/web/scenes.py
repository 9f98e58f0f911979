"""The routes of the scene editor."""

import threading
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Body, HTTPException
from fastapi.responses import JSONResponse, Response

from vidtrack.monitor.cameras.assignments import check_routines
from vidtrack.monitor.cameras.supervisor import Supervisor
from vidtrack.monitor.scene_editing import read_drawing, save_drawing
from vidtrack.monitor.web.parameters import NamedCamera, Service
from vidtrack.records import Size

_editing = threading.Lock()

router = APIRouter(prefix="/api")


@router.get("/scene")
def scene(monitor: Service, camera: NamedCamera) -> Response:
    with _editing:
        return JSONResponse(read_drawing(monitor.fleet.scenes[camera.name].path, _size(camera)))


@router.put("/scene")
def save_scene(monitor: Service, camera: NamedCamera, drawing: Annotated[dict[str, Any], Body()]) -> Response:
    path, size = monitor.fleet.scenes[camera.name].path, _size(camera)
    with _editing:
        save_drawing(path, size, drawing, partial(check_routines, camera.task.settings))
        monitor.fleet.refresh_scenes(just_saved=camera.name)
        return JSONResponse(read_drawing(path, size))


def _size(camera: Supervisor) -> Size:
    if camera.status.size is None:
        raise HTTPException(503, "the camera has no picture yet")
    return camera.status.size
