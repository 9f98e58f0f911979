"""The routes that serve pictures and clips."""

import asyncio
import threading
from collections.abc import AsyncIterator, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse, JSONResponse, Response, StreamingResponse

from vidtrack.monitor.cameras.supervisor import Supervisor
from vidtrack.monitor.recording.boxes import read_boxes
from vidtrack.monitor.service import Monitor
from vidtrack.monitor.storage.clip_files import playable_bytes
from vidtrack.monitor.web.parameters import NamedCamera, Service

PICTURE_WAIT = 5.0
STILL_WIDTH = 320
CHUNK = 256 * 1024
_UNCHANGING = {"Cache-Control": "private, max-age=3600"}
_one_still_at_a_time = threading.Lock()  # a page of them must not take the cores from the cameras

router = APIRouter()


@router.get("/api/picture")
async def picture(camera: NamedCamera, plain: bool = False) -> Response:
    if data := await next_picture(camera, plain):
        return Response(data, media_type="image/jpeg")
    raise HTTPException(503, camera.privacy.message or "the camera has no picture yet")


@router.get("/api/live")
async def live(monitor: Service, camera: NamedCamera) -> Response:
    async def parts() -> AsyncIterator[bytes]:
        while not monitor.stopping.is_set():
            if data := await next_picture(camera, plain=False):
                header = f"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: {len(data)}\r\n\r\n"
                yield header.encode() + data + b"\r\n"
            else:
                await asyncio.sleep(1)

    return StreamingResponse(parts(), media_type="multipart/x-mixed-replace; boundary=frame")


async def next_picture(camera: Supervisor, plain: bool) -> bytes | None:
    try:
        return await asyncio.wait_for(asyncio.wrap_future(camera.picture(plain)), PICTURE_WAIT)
    except TimeoutError:
        return None


@router.get("/clips/{name}.mp4")
async def clip(monitor: Service, name: str, convert: bool = False, boxes: bool = False) -> Response:
    """Of a clip that is still recording, as much as there is."""
    if not (convert or boxes):
        return await run_in_threadpool(_as_recorded, monitor, name)
    work = monitor.converter.converted(
        _file(monitor, name, ".mp4"), monitor.clips.path(name, ".jsonl") if boxes else None
    )
    return FileResponse(await asyncio.wrap_future(work), media_type="video/mp4")


@router.get("/clips/{name}.json")
def boxes_of_clip(monitor: Service, name: str) -> Response:
    return JSONResponse({"moments": read_boxes(_file(monitor, name, ".jsonl"))})


def _as_recorded(monitor: Monitor, name: str) -> Response:
    path = _file(monitor, name, ".mp4")
    if monitor.clips.is_listed(name):
        return FileResponse(path, headers=_UNCHANGING, media_type="video/mp4")
    if not (length := playable_bytes(path)):
        raise HTTPException(404, "the clip has only just begun")
    return StreamingResponse(_head(path, length), media_type="video/mp4")


def _head(path: Path, length: int) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(min(CHUNK, length - file.tell())):
            yield chunk


@router.get("/clips/{name}.jpg")
def thumbnail(
    monitor: Service, name: str, at: Annotated[float | None, Query(ge=0, le=10**6)] = None
) -> Response:
    """The clip's thumbnail, or the picture `at` so many seconds into it, even while it is recording."""
    if at is None:
        return FileResponse(_file(monitor, name, ".jpg"), headers=_UNCHANGING, media_type="image/jpeg")
    with _one_still_at_a_time:
        data = _still(_file(monitor, name, ".mp4"), at)
    if data is None:
        raise HTTPException(404, "the clip does not reach that far")
    return Response(data, headers=_UNCHANGING, media_type="image/jpeg")


def _file(monitor: Monitor, name: str, suffix: str) -> Path:
    if path := monitor.clips.path(name, suffix):
        return path
    raise HTTPException(404, "no such clip")


def _still(path: Path, seconds: float) -> bytes | None:
    import av

    try:
        with av.open(str(path.absolute()), format="mp4") as video:
            video.seek(round(seconds * av.time_base))
            frame = next(frame for frame in video.decode(video=0) if (frame.time or 0) >= seconds - 0.1)
    except (av.FFmpegError, StopIteration, IndexError):
        return None
    encoder = av.CodecContext.create("mjpeg", "w")
    encoder.width, encoder.height = STILL_WIDTH, max(2, STILL_WIDTH * frame.height // frame.width)
    encoder.pix_fmt, encoder.time_base, encoder.qmax = "yuvj420p", Fraction(1), 5
    return b"".join(map(bytes, encoder.encode(frame) + encoder.encode(None)))
