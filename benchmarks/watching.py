"""Running the real `vidtrack watch`, for benchmarks and tests."""

import json
import os
import re
import signal
import sqlite3
import subprocess
import time
from contextlib import closing, suppress
from pathlib import Path

import av
import httpx
import numpy as np
import tomlkit

from benchmarks.measure import VIDTRACK
from vidtrack.monitor.storage.schema import MIGRATIONS
from vidtrack.video.writer import VideoWriter

PATIENCE = 240.0  # seconds; enough for kernels to compile on a busy machine


def until(condition, what="the condition", pause=0.1):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(pause)
    return value


def write_walker(path: Path, seconds: int = 4, enters: float = 1.2) -> Path:
    """320x240, in which a figure crosses from left to right in 2.3 s, its feet at y = 160."""
    floor = np.random.default_rng(0).integers(150, 170, (240, 320, 1), np.uint8).repeat(3, axis=2)
    with VideoWriter(path, crf=20) as video:
        for number in range(10 * seconds):
            image, left = floor.copy(), (number - round(10 * enters)) * 14
            image[100:160, max(0, left) : max(0, left + 26)] = (40, 40, 150)
            video.write(image, number / 10)
    return path


def write_first_schema(path: Path, tracks) -> None:
    """A store of schema 1. Each track is a camera, a start and a length, and has three events."""
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.executescript(f"PRAGMA journal_mode = WAL; {MIGRATIONS[0]}; PRAGMA user_version = 1")
        for id, (camera, start, seconds) in enumerate(tracks, 1):
            for share, type, zone in ((0, "new", ""), (0.5, "enter", "till"), (1, "exit", "")):
                kind, body = (
                    (camera, type, zone),
                    json.dumps({"type": type, "ids": [id], "zone": zone or None}),
                )
                connection.execute("INSERT OR IGNORE INTO kinds VALUES (NULL, ?, ?, ?, '')", kind)
                connection.execute(
                    "INSERT INTO events SELECT NULL, id, ?, NULL, NULL, ? FROM kinds "
                    "WHERE (camera, type, zone) = (?, ?, ?)",
                    (start + share * seconds, body, *kind),
                )
            summary = json.dumps({"track": id, "seconds": seconds, "zones": ["till"]})
            connection.execute(
                "INSERT INTO tracks VALUES (NULL, ?, ?, ?)", (camera, start + seconds, summary)
            )


def cpu_seconds(processes) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def frames_in(file) -> int:
    """Raises if any frame is damaged."""
    with av.open(file) as video:
        video.streams.video[0].codec_context.options = {"err_detect": "explode"}
        return sum(1 for _ in video.decode(video=0))


class Watch:
    """The program on a free loopback port, with `config` as its configuration file, or with none."""

    def __init__(self, folder: Path, token: str | None = None, **config) -> None:
        self.folder, self.data, self._token = folder, folder / "vidtrack-data", token
        folder.mkdir(exist_ok=True)
        self.arguments = ["--config", folder / "watch.toml"] if config else ["--data", self.data]
        if config:
            (folder / "watch.toml").write_text(tomlkit.dumps(json.loads(json.dumps(config, default=str))))

    def launch(self) -> None:
        """Without waiting for it to listen."""
        command = [*VIDTRACK, "watch", *self.arguments, "--port", "0"]
        with (self.folder / "log").open("a") as log:
            self.process = subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=log, text=True, start_new_session=True
            )

    def __enter__(self):
        self.launch()
        with self.process.stdout as output:
            address = re.search(r"http://\S+", output.readline())
        if not address:
            raise RuntimeError(self.log())
        self.address = address[0]
        headers = {"Authorization": f"Bearer {self._token}"} if self._token else {}
        self.http = httpx.Client(base_url=self.address, headers=headers, timeout=PATIENCE, trust_env=False)
        return self

    def __exit__(self, *_) -> None:
        self.http.close()
        self.process.terminate()
        try:
            self.process.wait(60)
        finally:
            self.kill_all()

    def kill_all(self) -> None:
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def log(self) -> str:
        return (self.folder / "log").read_text()

    def get(self, path: str, **parameters):
        return self.http.get(path, params=parameters).raise_for_status().json()

    def every(self, things: str, **filters) -> list[dict]:
        found, cursor = [], 0
        while cursor is not None:
            page = self.get(f"/api/{things}", cursor=cursor, **filters)
            found, cursor = found + page[things], page["next"]
        return found

    def cameras(self) -> list[dict]:
        return self.get("/api/status")["cameras"]

    def until_online(self, frames: int = 10) -> list[dict]:
        until(
            lambda: all(c["state"] == "online" and c["frames"] >= frames for c in self.cameras()), "cameras"
        )
        return self.cameras()
