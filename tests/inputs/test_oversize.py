"""Inputs at the limits give a result or one line, in 4 GB of address space."""

import json
import resource

import av
import numpy as np
import pytest

from tests.inputs.dialects import saved


@pytest.fixture
def capped(vidtrack, tmp_path):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30, 4 * 2**30))

    return lambda *arguments: vidtrack(*arguments, preexec_fn=cap, cwd=tmp_path)


def test_thousands_of_brief_tracks_are_scored(tmp_path, capped):
    path = saved(tmp_path, "".join(f"{row + 1},{row // 2},10,10,20,40,1\n" for row in range(2 * 4995)))
    scores = json.loads(capped("evaluate", path, path, "--json").stdout)["tracks"]
    assert (scores["HOTA"], scores["IDF1"], scores["ids"]) == (100, 100, 4995)


@pytest.mark.parametrize("spacing", [0, 2], ids=["one spot", "one crowd"])
def test_too_large_a_crowd_without_ids_is_refused(tmp_path, capped, spacing):
    rows = (f"{t * 0.4},{i % 70 * spacing},{i // 70 * spacing}\n" for t in range(3) for i in range(5000))
    run = capped("relate", saved(tmp_path, "time,x,y\n" + "".join(rows)), "--no-plots")
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)
    assert "the limit is 1000" in run.stderr


def test_a_picture_too_wide_for_h264_is_exported_smaller(tmp_path, capped):
    with av.open(tmp_path / "wide.mkv", "w") as video:
        stream = video.add_stream("ffv1", 10, width=30_000, height=200)
        for _ in range(3):
            video.mux(stream.encode(av.VideoFrame.from_ndarray(np.zeros((200, 30_000), np.uint8), "gray")))
        video.mux(stream.encode())
    assert capped("track", "wide.mkv").returncode == 0
    with av.open(tmp_path / "out/annotated.mp4") as export:
        assert [(frame.width, frame.height) for frame in export.decode(video=0)] == [(16_384, 110)] * 3
