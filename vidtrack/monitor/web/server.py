"""The web application, and running it."""

import mimetypes
import signal
import socket
import sqlite3
from collections.abc import Callable
from types import FrameType

import uvicorn
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, Response
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from vidtrack.errors import InputError
from vidtrack.monitor.config import WebConfig
from vidtrack.monitor.files import StaleError
from vidtrack.monitor.service import Monitor
from vidtrack.monitor.setup.config_file import ConfigFile
from vidtrack.monitor.setup.editing import Setup
from vidtrack.monitor.web import health, history, login, media, scenes, setup, visits
from vidtrack.monitor.web.access import Access
from vidtrack.monitor.web.guard import Guard, refusal


def serve(file: ConfigFile, announce: Callable[[str], None]) -> None:
    """Watch until Ctrl-C or SIGTERM. `announce` gets the page's address."""
    config = file.load()
    access = Access(config.web)
    with _listen(config.web) as listener:
        address = _address(config.web.host, listener.getsockname()[1])
        # What was set up on the page must start, so that it can be mended there.
        with Monitor(config, address, strict=file.named is not None) as monitor:
            server = _Server(monitor, application(monitor, access, file))
            for stop in (signal.SIGINT, signal.SIGTERM):  # uvicorn raises them again when it has stopped
                signal.signal(stop, server.handle_exit)
            announce(address)
            server.run([listener])


def application(monitor: Monitor, access: Access, file: ConfigFile) -> Guard:
    mimetypes.add_type("text/javascript", ".js")  # some systems' own tables say text/plain
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.state.monitor, app.state.access, app.state.setup = monitor, access, Setup(file, monitor)
    for module in (health, history, login, media, scenes, setup, visits):
        app.include_router(module.router)
    app.mount("/static", StaticFiles(directory=login.STATIC))
    app.add_api_route("/", lambda: FileResponse(login.STATIC / "index.html"))
    for error in (HTTPException, RequestValidationError, InputError, StaleError, sqlite3.Error):
        app.add_exception_handler(error, _explain)
    return Guard(app, access)


def _explain(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return refusal(error.status_code, error.detail)
    if isinstance(error, RequestValidationError):
        fault = error.errors()[0]
        return refusal(400, f"{fault['loc'][:2][-1]}: {fault['msg']}")
    if isinstance(error, sqlite3.Error):
        return refusal(503, f"cannot read the store: {error}")
    return refusal(409 if isinstance(error, StaleError) else 400, str(error))


class _Server(uvicorn.Server):
    def __init__(self, monitor: Monitor, app: Guard) -> None:
        self._monitor = monitor
        config = uvicorn.Config(
            app,
            http="h11",
            ws="none",
            lifespan="off",
            log_level="error",
            access_log=False,
            server_header=False,
            proxy_headers=bool(monitor.config.web.names),  # believed only from a proxy on this machine
            limit_concurrency=200,
            timeout_graceful_shutdown=3,
        )
        super().__init__(config)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._monitor.stopping.set()  # ends the endless responses
        self.should_exit = True


def _listen(config: WebConfig) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in config.host else socket.AF_INET
        listener = socket.create_server((config.host, config.port), family=family)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0].lower()
        raise InputError(
            f"cannot listen on {config.host}, port {config.port}: {cause}; choose another --port or --host"
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer waits 40 ms for an ACK
    return listener


def _address(host: str, port: int) -> str:
    host = socket.gethostname() if host in ("0.0.0.0", "::") else host
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
