import numpy as np
import pytest

from vidtrack.monitor.config import ClipConfig
from vidtrack.monitor.recording.clip_writer import ClipWriter
from vidtrack.monitor.recording.recorder import ClipRecorder
from vidtrack.records import Result
from vidtrack.video.source import open_video


def record(folder, event_seconds, **config):
    """The seconds that each clip shows, and the second at which each event's link to its clip lands."""
    ended, links = [], []
    writer = ClipWriter(folder, 1000, ended.append)
    recorder = ClipRecorder(
        ClipConfig(**config), "door", writer, lambda: np.full((48, 64, 3), 20 + 5 * second, np.uint8)
    )
    for second in range(40):  # a frame a second, whose brightness tells the time
        recorder.add(Result(number=second, time=second, size=(64, 48)), 1e9 + second)
        if second in event_seconds:
            links.append(recorder.cover("cross", second))
    recorder.finish()
    writer.close()
    shown = {}
    for clip in ended:
        with open_video(folder / f"{clip.name}.mp4") as video:
            shown[clip.name] = [round((frame.picture.bgr().mean() - 20) / 5) for frame in video]
        assert (folder / f"{clip.name}.jpg").stat().st_size
    return list(shown.values()), [name and shown[name][round(offset)] for name, offset in links]


@pytest.mark.parametrize(
    ("events", "config", "spans"),
    [
        pytest.param([], {}, [], id="no event"),
        pytest.param([10], {}, [(7, 13)], id="one"),
        pytest.param([1, 38], {}, [(0, 4), (35, 39)], id="at the ends"),
        pytest.param([10, 12, 18], {}, [(7, 21)], id="overlapping"),
        pytest.param([10, 18], {}, [(7, 13), (15, 21)], id="apart"),
        pytest.param([10, 14, 18, 22], {"longest": 5}, [(7, 17), (15, 25)], id="too long for one"),
        pytest.param([10], {"before": 0, "after": 5}, [(10, 15)], id="nothing before"),
    ],
)
def test_clips_cover_their_events(tmp_path, events, config, spans):
    assert record(tmp_path, events, **config) == ([list(range(a, b + 1)) for a, b in spans], events)


def test_only_the_chosen_types_are_recorded(tmp_path):
    assert record(tmp_path, [10], types=["loiter"]) == ([], [None])
