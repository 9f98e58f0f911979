import json
import os
import socket
import threading
import time
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from benchmarks.watching import write_walker
from vidtrack.monitor.storage.database import Database


@pytest.fixture(scope="session")
def walker(tmp_path_factory):
    return write_walker(tmp_path_factory.mktemp("footage") / "walker.mp4")


@pytest.fixture
def database(tmp_path):
    with closing(Database(tmp_path / "vidtrack.db")) as opened:
        yield opened


@pytest.fixture(scope="session")
def new_database(tmp_path_factory):
    """For property-based tests, which need one for each example."""
    return lambda: closing(Database(tmp_path_factory.mktemp("store") / "vidtrack.db"))


@pytest.fixture
def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.bodies.append(body)
        self.server.requests.append((body.get("id"), self.path, self.headers["Authorization"]))
        self.server.times.append(time.monotonic())
        self.send_response(self.server.statuses.pop(0) if self.server.statuses else 200)
        self.send_header("Location", "/elsewhere")
        self.send_header("Retry-After", self.server.retry_after)
        self.end_headers()

    def do_CONNECT(self):
        self.server.requests.append(("CONNECT", self.path, self.headers["Proxy-Authorization"]))
        self.send_error(502)

    def log_message(self, *_):
        pass


@pytest.fixture
def receiver(monkeypatch):
    """The far end of a webhook or of Apprise, reached without any proxy that the machine has."""
    for variable in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(variable)
    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.requests, server.statuses, server.times, server.retry_after = [], [], [], ""
        server.url = f"http://user:hunter2@127.0.0.1:{server.server_port}/hook?key=hunter2"
        server.bodies, server.notify = [], f"json://127.0.0.1:{server.server_port}/hunter2"  # for Apprise
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()
