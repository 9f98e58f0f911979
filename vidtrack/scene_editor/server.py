"""Serves the editor, the recording's picture and the scene file, to this computer alone."""

import mimetypes
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import cv2
import numpy as np
import uvicorn
from fastapi import Body, FastAPI
from fastapi.responses import JSONResponse, Response
from fastapi.staticfiles import StaticFiles

from vidtrack.errors import InputError
from vidtrack.monitor.config import WebConfig
from vidtrack.monitor.scene_editing import read_drawing, save_drawing
from vidtrack.monitor.web.access import Access
from vidtrack.monitor.web.guard import Guard, refusal
from vidtrack.output.drawing.privacy import blank_private
from vidtrack.scene import Scene, load_scene
from vidtrack.video.source import is_camera, open_video

_HOST = "127.0.0.1"


class Still:
    """One picture of a recording."""

    def __init__(self, source: str, time: float) -> None:
        if is_camera(source):
            raise InputError("draw takes a recording; for a camera, use the Zones page of vidtrack watch")
        self.source = source
        self.time, self.image = time, self._image_at(time)
        with open_video(source) as video:
            self.seconds = video.report.expected_seconds

    @property
    def size(self) -> tuple[int, int]:
        return self.image.shape[1], self.image.shape[0]

    def seek(self, time: float) -> None:
        self.time, self.image = time, self._image_at(time)

    def _image_at(self, time: float) -> np.ndarray:
        with open_video(self.source, start=time) as video:
            return next(video).picture.bgr()


def serve(still: Still, scene: Path, port: int, announce: Callable[[str], None]) -> None:
    """Until Ctrl-C. `announce` gets the page's address."""
    read_drawing(scene, still.size)  # a file that cannot be edited is refused before anything is drawn
    if not scene.parent.is_dir():
        raise InputError(f"there is no folder {scene.parent} to save the scene in; make it first")
    try:
        listener = socket.create_server((_HOST, port))
    except OSError:
        raise InputError(f"cannot listen on port {port}; choose another --port, or leave it out") from None
    app = Guard(_application(still, scene), Access(WebConfig()))
    config = uvicorn.Config(app, ws="none", lifespan="off", log_level="error", timeout_graceful_shutdown=1)
    with listener, suppress(KeyboardInterrupt):
        announce(f"http://{_HOST}:{listener.getsockname()[1]}/")
        uvicorn.Server(config).run([listener])


def _application(still: Still, path: Path) -> FastAPI:
    mimetypes.add_type("text/javascript", ".js")  # some systems' own tables say text/plain
    app, saving = FastAPI(openapi_url=None), threading.Lock()
    app.add_exception_handler(InputError, lambda _, error: refusal(400, str(error)))

    @app.get("/api/recording")
    def recording() -> Response:
        names = {"name": Path(still.source).name, "scene": str(path)}
        printable = {key: name.encode(errors="replace").decode() for key, name in names.items()}
        return JSONResponse(printable | {"seconds": still.seconds, "time": still.time})

    @app.put("/api/time")
    def seek(seconds: float) -> None:
        still.seek(seconds)

    @app.get("/api/picture")
    def picture() -> Response:
        image = blank_private(still.image.copy(), load_scene(path) if path.exists() else Scene())
        return Response(cv2.imencode(".jpg", image)[1].tobytes(), media_type="image/jpeg")

    @app.get("/api/scene")
    def scene() -> Response:
        return JSONResponse(read_drawing(path, still.size))

    @app.put("/api/scene")
    def save(drawing: Annotated[dict[str, Any], Body()]) -> Response:
        with saving:
            if drawing.get("version") != read_drawing(path, still.size)["version"]:
                return refusal(409, "the scene was changed elsewhere; discard your changes to see it")
            save_drawing(path, still.size, drawing)
            return scene()

    app.mount("/static", StaticFiles(packages=[("vidtrack.monitor.web", "static")]))
    app.mount("/", StaticFiles(directory=Path(__file__).with_name("page"), html=True))
    return app
