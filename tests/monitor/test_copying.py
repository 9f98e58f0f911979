"""Clips that are a loopback RTSP camera's own packets."""

import io

import av
import numpy as np
import pytest

from benchmarks.watching import Watch, frames_in, until
from tests.monitor.scripts import filmed
from tests.servers.rtsp import RtspServer

PRIVATE = {"name": "window", "private": True, "polygon": [[0.5, 0], [1, 0], [1, 0.3], [0.5, 0.3]]}
SHORT = {"before": 1, "after": 1, "longest": 3}


def pictures_of(video):
    with av.open(io.BytesIO(video) if isinstance(video, bytes) else video) as opened:
        return {frame.time: frame.to_ndarray(format="bgr24") for frame in opened.decode(video=0)}


def is_copy(clip, original):
    known = {picture.tobytes() for picture in pictures_of(original).values()}
    return all(picture.tobytes() in known for picture in pictures_of(clip).values())


def next_clip(watch):
    """The first to begin from now on, once it is finished."""
    known = {clip["name"] for visit in watch.every("visits") for clip in visit["clips"]}
    clip = until(lambda: [clip for clip in watch.every("clips") if clip["name"] not in known])[0]
    return clip["name"], watch.http.get(clip["video"]).content


def misses(watch, name, clip):
    """How far across the picture each box is from the red figure, where that is wholly in view."""
    pictures, found = pictures_of(clip), []
    for seconds, rows in watch.get(f"/clips/{name}.json")["moments"]:
        picture = pictures[min(pictures, key=lambda time: abs(time - seconds))]
        red = np.flatnonzero(picture[len(picture) * 13 // 24, :, 0] < 90) / picture.shape[1]
        if rows and len(red) and 0.1 < red.mean() < 0.9:
            found.append(rows[0][4] + rows[0][6] / 2 - red.mean())
    return np.abs(found)


def pitch_of(clip):
    with av.open(io.BytesIO(clip)) as opened:
        [stream] = opened.streams.audio
        assert stream.codec_context.name == "aac"
        samples = np.concatenate([frame.to_ndarray()[0] for frame in opened.decode(stream)])
        assert len(samples) / stream.rate == pytest.approx(opened.duration / av.time_base, abs=0.7)
        return np.abs(np.fft.rfft(samples)).argmax() * stream.rate / len(samples)


@pytest.mark.parametrize(("codec", "sound"), [("h264", "alaw"), ("h265", "aac")])
def test_a_clip_is_the_cameras_own_with_sound_and_its_boxes_fit(tmp_path, walker, codec, sound):
    video = filmed(walker, tmp_path, codec)
    with (
        RtspServer(video, codec=codec, sound=sound) as camera,
        Watch(tmp_path, cameras=[{"name": "a", "source": camera.url}], clips=SHORT) as watch,
    ):
        name, clip = next_clip(watch)
        assert (is_copy(clip, video), frames_in(io.BytesIO(clip)) > 20) == (True, True)
        assert pitch_of(clip) == pytest.approx(440, abs=10)
        assert np.median(misses(watch, name, clip)) < 0.02  # the figure goes 0.044 in a frame

        plain, boxed = (
            watch.http.get(f"/clips/{name}.mp4?{how}=true").content for how in ("convert", "boxes")
        )
        with av.open(io.BytesIO(plain)) as converted:
            assert converted.streams.video[0].codec_context.name == "h264"
        assert pitch_of(boxed) == pytest.approx(440, abs=10)
        differences = [
            np.abs(a.astype(int) - b).max()
            for a, b in zip(*(pictures_of(it).values() for it in (plain, boxed)), strict=True)
        ]
        assert min(differences) < 30 < 80 < max(differences)

        until(
            lambda: (
                (latest := watch.every("visits")[-1]["clips"][-1])
                and not latest["ready"]
                and watch.http.get(f"/clips/{latest['name']}.mp4").is_success
            )
        )
        listed = len(watch.every("clips"))
        watch.kill_all()
    with Watch(tmp_path, format=1) as watch:
        clips = until(lambda: watch.every("clips"))
        assert len(clips) >= listed
        assert all(frames_in(watch.data / clip["video"].lstrip("/")) for clip in clips)
        assert {path.stem for path in (watch.data / "clips").iterdir()} == {clip["name"] for clip in clips}


def test_the_full_stream_is_recorded_until_it_fails_and_never_with_a_private_zone(tmp_path, walker):
    small, large = filmed(walker, tmp_path), filmed(walker, tmp_path, width=640)
    with RtspServer(small) as analysed, RtspServer(large) as full:
        camera = {"name": "a", "source": analysed.url, "record": full.url}
        with Watch(tmp_path, cameras=[camera], clips=SHORT) as watch:
            assert watch.until_online()[0]["size"] == [320, 240]
            assert is_copy(next_clip(watch)[1], large)

            saved = watch.http.put("/api/scene", json={"version": "", "zones": [PRIVATE]}).json()
            until(lambda: not watch.cameras()[0]["copying"])
            for picture in pictures_of(next_clip(watch)[1]).values():
                assert (picture.shape[1], np.median(picture[:70, 165:]) < 50) == (320, True)

            full.stop()
            watch.http.put("/api/scene", json={"version": saved["version"]}).raise_for_status()
            until(
                lambda: watch.cameras()[0]["copying"] and "small stream is recorded" in str(watch.cameras())
            )
            assert is_copy(next_clip(watch)[1], small)


def test_a_limit_on_the_size_of_clips_still_holds(tmp_path, walker):
    with RtspServer(filmed(walker, tmp_path)) as camera:
        cameras = [{"name": "a", "source": camera.url}]
        with Watch(tmp_path, cameras=cameras, clips=SHORT | {"pixels": 160 * 120}) as watch:
            assert {picture.shape for picture in pictures_of(next_clip(watch)[1]).values()} == {(120, 160, 3)}
