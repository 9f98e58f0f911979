"""Repairs to timestamps, and the pace of live sources."""

import itertools
import time
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.video.clips import FRAMES
from vidtrack import open_video
from vidtrack.video.clock import FrameClock, LiveClock, unbroken
from vidtrack.video.network import Backlog

STAMPS = st.lists(st.none() | st.floats(-1e6, 1e6), min_size=2, max_size=40)


@pytest.mark.parametrize(
    ("stamps", "repaired"),
    [
        ([50, 60, 70, 0, 10], [50, 60, 70, 80, 90]),  # a restart
        ([0, 10, 9000, 30, 40], [0, 10, 20, 30, 40]),  # a wild stamp ahead
        ([500, 510, 3, 530], [500, 510, 520, 530]),  # a wild stamp behind
        ([0, 10, 9000, 9010], [0, 10, 9000, 9010]),  # a pause
        ([0, 900, 1800, 2700], [0, 900, 1800, 2700]),  # far slower than the header says
    ],
)
def test_packet_stamps(stamps, repaired):
    packets = [SimpleNamespace(dts=stamp, pts=stamp + 5) for stamp in stamps]
    assert [(packet.dts, packet.pts - 5) for packet in unbroken(packets, 10)] == [(n, n) for n in repaired]


def test_stamps_coarser_than_the_frames_are_evened_out():
    clock, true = FrameClock(1 / 25), np.arange(100) / 25
    assert [clock.time_of(stamp) for stamp in np.floor(true * 15) / 15] == pytest.approx(true)


@given(STAMPS)
def test_times_rise_whatever_the_stamps(stamps):
    recorded, live = FrameClock(0.04), LiveClock()
    arrivals = np.arange(len(stamps)) * 0.04
    live_times = np.array([live.time_of(*pair) for pair in zip(stamps, arrivals, strict=True)])
    assert min(np.diff([recorded.time_of(stamp) for stamp in stamps])) > 0
    assert min(np.diff(live_times)) > 0 and max(abs(live_times - arrivals)) <= 1.001


@pytest.mark.parametrize(("cost", "skips"), [(0.02, False), (0.06, True)])
def test_a_decoder_slower_than_the_camera_skips_instead_of_lagging(monkeypatch, cost, skips):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr("vidtrack.video.network.time", clock)
    backlog, decoded, lags = Backlog(), [], []
    for index in range(2500):
        clock.now = max(clock.now + 0.0001, index / 25)
        if not backlog.skips(SimpleNamespace(is_keyframe=index % 25 == 0)):
            clock.now += cost
            backlog.decoded()
            decoded.append(index)
            lags.append(clock.now - index / 25)
    assert (len(decoded) < 2500) == skips and len(decoded) > 1000 and max(lags) < 2
    assert all(b == a + 1 or b % 25 == 0 for a, b in itertools.pairwise(decoded))


def test_a_file_played_in_real_time_takes_its_time(base):
    began = time.monotonic()
    with open_video(base, realtime=True, start=3) as source:
        frames = list(source)
    assert time.monotonic() - began >= frames[-1].time - 3 > 0.9
    assert source.live and source.report.complete


def test_a_slow_viewer_of_a_file_drops_frames(base):
    with open_video(base, realtime=True, fps=60) as source:
        numbers = [frame.number for frame in source if not time.sleep(0.1)]
    assert numbers[-1] == len(numbers) + source.report.dropped == FRAMES
    assert source.report.dropped > 20
