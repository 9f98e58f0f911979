"""Stores what a release writes and offers: `python -m tests.released.record FOLDER`, at that release.

A recorded folder is never edited or made again.
"""

import json
import shutil
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import numpy as np
import tomlkit

import vidtrack
from benchmarks.measure import PROJECT, VIDTRACK
from benchmarks.watching import Watch, until, write_walker
from tests.released.interface import interface

SCENE = """format = 1
units = "pixels"
floor = { pixels = [[0, 0], [320, 0], [320, 240], [0, 240]], metres = [[0, 0], [4, 0], [4, 3], [0, 3]] }
lines = [{ name = "door", from = [160, 230], to = [160, 60] }]
zones = [
  { name = "west", landmark = true, entrance = true, polygon = [[0, 90], [60, 90], [60, 230], [0, 230]] },
  { name = "entrée", loiter_after = 0.5, polygon = [[60, 90], [260, 90], [260, 230], [60, 230]] },
  { name = "east", landmark = true, polygon = [[260, 90], [320, 90], [320, 230], [260, 230]] },
  { name = "store", hidden = 0.8, neighbours = ["entrée"], polygon = [[99, 0], [200, 0], [200, 40]] },
  { name = "neighbour", private = true, polygon = [[0, 0], [50, 0], [50, 40]] },
  { name = "clock", ignore = true, polygon = [[270, 0], [320, 0], [320, 40]] },
]
"""
ALERTS = """format = 1
cameras = [{ name = "Hall", source = "walker.mp4", scene = "scene.toml" }]
alerts = [
  { webhook = "https://hooks.example.org/hall", types = ["loiter"], zones = ["entrée"], cooldown = 5 },
  { mqtt = true, cameras = ["Hall"] },
]
mqtt = { host = "broker.example.org" }
"""
DRAWING = {
    "lines": [{"name": "door", "from": [0.5, 0.95], "to": [0.5, 0.2]}],
    "zones": [
        {"name": "till", "polygon": [[0.6, 0.4], [0.9, 0.4], [0.9, 0.9], [0.6, 0.9]]},
        {"name": "neighbour", "private": True, "polygon": [[0, 0], [0.3, 0], [0.3, 0.3], [0, 0.3]]},
    ],
}
WATCH = {
    "cameras": [{"name": "Front door", "source": "walker.mp4", "loop": True}],
    "storage": {"days": 36500},
}
LEARN_ROUTINES = (
    "learn routines walks.csv --scene scene.toml --declare routines.toml --out routine-model.toml"
)
BATCH = "batch walker.mp4 --scene scene.toml --no-video --workers 1 --out batch"
COMMANDS = (
    "learn relations walks.csv --labels labels.csv --out relation-model.toml",
    LEARN_ROUTINES,
    "track walker.mp4 --scene scene.toml --settings settings.toml --masks --no-video --out results",
    BATCH,
)


def write_inputs(folder: Path) -> None:
    write_walker(folder / "walker.mp4")
    random, walks, labels = np.random.default_rng(0), ["time,id,x,y"], ["start,end,label,side_a,side_b"]
    for pair in range(4):
        labels.append(f"{10 * pair},{10 * pair + 3.6},together,{2 * pair + 1} {2 * pair + 2},")
        for step, side in np.ndindex(19, 2):
            x, y = random.normal((0.2 + 0.2 * (18 - step if pair % 2 else step), 1.7 + 0.6 * side), 0.01)
            walks.append(f"{10 * pair + 0.2 * step:.1f},{2 * pair + side + 1},{x:.2f},{y:.2f}")
    settings = vidtrack.Settings(seed=3).model_dump(mode="json", exclude_none=True)  # every key
    settings["relations"] |= {"enabled": True, "model": "relation-model.toml"}
    settings["identities"] |= {"enabled": True, "rules": "rules.mln"}
    settings["routines"] |= {"model": "routine-model.toml"}
    texts = {
        "walks.csv": "\n".join(walks) + "\n",
        "labels.csv": "\n".join(labels) + "\n",
        "scene.toml": SCENE,
        "alerts.toml": ALERTS,
        "settings.toml": tomlkit.dumps(settings),
        "routines.toml": '[routines]\narriving = ["west_to_east"]\nleaving = ["east_to_west"]\n',
        "weather.mln": "Rain(day)\nWet(day)\n2 Rain(d) => Wet(d)\n",
        "weather.db": "Rain(Monday)\n",
    }
    for name, text in texts.items():
        (folder / name).write_text(text, "utf-8")
    shutil.copyfile(PROJECT / "models/identities.mln", folder / "rules.mln")


def emptied(folder: Path) -> None:
    """Replace the footage with its empty first second, so that watching it adds nothing to the store."""
    from vidtrack.video.writer import VideoWriter

    with vidtrack.open_video(folder / "walker.mp4", duration=1) as source:
        frames = [(frame.picture.bgr(), frame.time) for frame in source]
    with VideoWriter(folder / "walker.mp4") as video:
        for image, moment in frames:
            video.write(image, moment)


def watched(folder: Path) -> dict[str, object]:
    """Fill a data folder, and return the API's answers about it."""
    with Watch(folder, **WATCH, clips={"before": 1, "after": 1, "longest": 5}) as watch:
        watch.until_online()
        watch.http.put("/api/scene", json=watch.get("/api/scene") | DRAWING).raise_for_status()
        until(lambda: all((watch.every("events", type="leave"), watch.every("clips"), watch.every("tracks"))))
    emptied(folder)
    now = int(time.time())
    span = f"since={now - 3600}&until={now + 1}"
    paths = [f"/api/{name}?{span}" for name in ("events", "tracks", "clips", "counts", "heat")]
    with Watch(folder, **tomllib.loads((folder / "watch.toml").read_text())) as watch:
        watch.until_online()
        answers = {path: watch.http.get(path).raise_for_status().json() for path in (*paths, "/api/scene")}
    del answers["/api/scene"]["version"]
    (folder / "log").unlink()
    write_walker(folder / "walker.mp4")
    return answers


def make_paths_relative(folder: Path, prefix: str) -> None:
    for path in folder.rglob("*"):
        if path.suffix in (".json", ".csv", ".toml", ".html"):
            path.write_bytes(path.read_bytes().replace(prefix.encode(), b""))
    for path in folder.rglob("batch.json"):  # it vouches for the sizes, which have just changed
        receipt = json.loads(path.read_text())
        receipt["files"] = {name: path.with_name(name).stat().st_size for name in receipt["files"]}
        path.write_text(json.dumps(receipt, indent=2) + "\n")


def record(folder: Path) -> None:
    folder.mkdir()
    write_inputs(folder)
    (folder / "answers.json").write_text(json.dumps(watched(folder), separators=(",", ":")) + "\n")
    for command in COMMANDS:
        subprocess.run([*VIDTRACK, *command.split()], cwd=folder, check=True)
    for path in (*folder.rglob("*.png"), *folder.rglob("*.html")):  # nothing reads these back
        if path.parent != folder / "batch/walker.mp4":
            path.unlink()
    make_paths_relative(folder, f"{folder}/")
    (folder / "interface.txt").write_text("".join(f"{line}\n" for line in sorted(interface())))


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
