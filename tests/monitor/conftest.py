import socket
from contextlib import closing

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


@pytest.fixture
def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]
