"""The routes of the scene editor."""

import threading
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Body, HTTPException
from fastapi.responses import JSONResponse, Response

from vidtrack.monitor.cameras.assignments import check_routines, scene_path
from vidtrack.monitor.cameras.supervisor import Supervisor
from vidtrack.monitor.scene_editing import StaleDrawingError, read_drawing, save_drawing
from vidtrack.monitor.web.parameters import NamedCamera, Service
from vidtrack.records import Size

_editing = threading.Lock()

router = APIRouter(prefix="/api")


@router.get("/scene")
def scene(monitor: Service, camera: NamedCamera) -> Response:
    with _editing:
        return JSONResponse(read_drawing(scene_path(camera.task.camera, monitor.config), _size(camera)))


@router.put("/scene")
def save_scene(monitor: Service, camera: NamedCamera, drawing: Annotated[dict[str, Any], Body()]) -> Response:
    path, size = scene_path(camera.task.camera, monitor.config), _size(camera)
    with _editing:
        try:
            saved = save_drawing(path, size, drawing, partial(check_routines, camera.task.settings))
        except StaleDrawingError:
            raise HTTPException(
                409, "the scene was changed elsewhere; discard your changes to see it"
            ) from None
        for each in monitor.cameras.values():
            if scene_path(each.task.camera, monitor.config).resolve() == path.resolve():
                each.use_scene(saved)
        return JSONResponse(read_drawing(path, size))


def _size(camera: Supervisor) -> Size:
    if camera.status.size is None:
        raise HTTPException(503, "the camera has no picture yet")
    return camera.status.size
