"""The manual's example, run as it is printed."""

import csv
import re
import shutil
from collections import Counter, defaultdict

from benchmarks.measure import PROJECT


def test_from_a_video_to_labels(vidtrack, tmp_path):
    page = (PROJECT / "docs/reference/routines.md").read_text()
    landmarks, routines, commands = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)
    (tmp_path / "landmarks.toml").write_text(landmarks)
    (tmp_path / "routines.toml").write_text(routines)
    (tmp_path / "videos").mkdir()
    shutil.copyfile(PROJECT / "videos/demo.mp4", tmp_path / "videos/demo.mp4")
    for command in commands.splitlines():
        done = vidtrack(*command.split()[1:], cwd=tmp_path)
        assert done.returncode == 0, done.stderr
    said = defaultdict(Counter)
    for row in csv.DictReader((tmp_path / "labelled/routines.csv").read_text().splitlines()):
        said[row["id"]][row["step"], row["routine"]] += 1
    mostly = {own.most_common(1)[0][0] for own in said.values()}
    assert {("west_to_east", "crossing"), ("east_to_west", "crossing"), ("east_to_gate", "leaving")} <= mostly
    assert (tmp_path / "labelled/routines.png").exists()
