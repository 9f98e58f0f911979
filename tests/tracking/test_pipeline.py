"""The public interface, on recordings that pass through the real encoder and decoder."""

import re
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest

import vidtrack
from benchmarks.measure import PROJECT
from tests.tracking.stage import BLUE, RED, Actor, Story, film, replay, texture, walker, watch
from vidtrack.video.writer import VideoWriter

WALKER = walker(RED, (1, 20), (7, 300), 160)
STAYER = Actor(BLUE, {0: (60, 80), 7: (60, 80), 10: (250, 80)})


def pillar(image, time):
    image[90:, 140:180] = texture(1)[90:, 140:180]


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("recording") / "video.mp4"
    with VideoWriter(path, crf=16) as writer:
        for frame in film([WALKER, STAYER], 10, pillar):
            writer.write(frame.picture.bgr(), frame.time)
    return path


@pytest.fixture(scope="module")
def with_hindsight(recording):
    return Story(list(vidtrack.Pipeline().run(vidtrack.open_video(recording))))


def test_hindsight_shows_an_object_from_its_first_frame_to_its_last(with_hindsight):
    identity = with_hindsight.on(WALKER, 2).id
    assert all(
        with_hindsight.on(WALKER, tenth / 10).id == identity for tenth in range(10, 71) if not 35 < tenth < 46
    )
    assert with_hindsight.on(WALKER, 4).state == "occluded"
    assert [
        (event.type, round(event.time, 1)) for event in with_hindsight.events if identity in event.ids
    ] == [
        ("new", 1.0),
        ("exit", 7.1),
    ]
    assert [result.number for result in with_hindsight.results] == list(range(1, 101))


def test_priming_sees_behind_someone_who_is_there_for_most_of_the_time(with_hindsight):
    assert with_hindsight.at(0).mask[40:78, 53:67].all()
    assert not with_hindsight.at(9.5).mask[20:85, 45:75].any()


def test_causal_is_exactly_what_frame_by_frame_gives(recording):
    causal = vidtrack.Pipeline(vidtrack.Settings(tracking={"causal": True})).run(
        vidtrack.open_video(recording)
    )
    one_by_one = watch(vidtrack.open_video(recording))
    assert one_by_one.tracks
    assert [(r.tracks, r.events) for r in causal] == [(r.tracks, r.events) for r in one_by_one.results]


def test_runs_are_repeatable(recording, with_hindsight):
    again = vidtrack.Pipeline().run(vidtrack.open_video(recording), keep_pictures=False)
    assert [result.tracks for result in again] == [result.tracks for result in with_hindsight.results]


def test_the_working_size_can_change_while_frames_wait_without_their_pictures(recording):
    pipeline, shapes = vidtrack.Pipeline(), []
    for result in pipeline.run(vidtrack.open_video(recording), keep_pictures=False):
        pipeline.configure(vidtrack.Settings(detection={"pixels": 20_000}))
        shapes.append(result.mask.shape)
    assert (len(shapes), shapes[0], shapes[-1]) == (100, (240, 320), (120, 160))


def test_a_detector_is_anything_that_turns_a_frame_into_blobs():
    actors = [walker(RED, (0, 20), (6, 300), 160), walker(BLUE, (0, 300), (6, 20), 152)]

    def detector(frame):
        near, far = (vidtrack.Blob(vidtrack.Box(*actor.box(frame.time))) for actor in actors)
        return [near] if abs(near.box.left - far.box.left) < 15 else [far, near]

    story = watch(film(actors, 6), detector=detector)
    assert [story.on(actor, 1).id for actor in actors] == [story.on(actor, 5).id for actor in actors]
    assert len(story.tracks) == 2
    assert story.on(actors[1], 1).id in {track.id for track in story.at(3).tracks if track.parent}
    assert Counter(event.type for event in story.events) == {"new": 2, "occlusion": 1, "split": 1}


@pytest.mark.parametrize("shape", [(1, 1), (2, 3), (9, 400), (400, 5)])
def test_a_tiny_picture_is_merely_empty(shape):
    random = np.random.default_rng(0)
    frames = (
        vidtrack.frame_from_image(random.integers(90, 110, shape, np.uint8), n / 5, n + 1) for n in range(20)
    )
    assert not watch(frames).tracks


def test_a_change_of_size_ends_the_tracks_and_starts_afresh():
    frames = [
        vidtrack.frame_from_image(
            frame.picture.bgr()[: 200 if frame.time > 3 else None], frame.time, frame.number
        )
        for frame in film([WALKER], 7)
    ]
    story = watch(frames)
    assert story.states(1) == ["new", "normal", "exit"]
    assert story.on(WALKER, 6).id == 2


def test_a_camera_that_was_away_finds_a_parked_object_again():
    car = Actor(BLUE, {1: (-40, 150), 3: (160, 150), 100: (160, 150)}, (70, 36), figure=False)
    story = watch(frame for frame in film([car], 30, fps=5) if not 6 < frame.time < 28)
    assert story.on(car, 29).id == 1


def test_speed_and_heading_are_on_the_calibrated_floor():
    corners = np.array([[0, 0], [320, 0], [320, 240], [0, 240]])
    scene = vidtrack.Scene(floor={"pixels": corners.tolist(), "metres": (corners[:, ::-1] / 40).tolist()})
    track = watch(film([WALKER], 5), scene=scene).on(WALKER, 4)
    assert track.position == pytest.approx((4, 4), abs=0.1)
    assert (track.speed, track.heading) == pytest.approx((280 / 6 / 40, 90), rel=0.03)


def test_without_calibration_the_usual_object_is_as_tall_as_a_person():
    people = [walker(RED, (start, 15), (start + 6, 305), 70 * start) for start in (1, 2, 3)]

    def detector(frame):  # the actors are rigid, so nothing else tells that they are people
        boxes = filter(None, (actor.box(frame.time) for actor in people))
        return [vidtrack.Blob(vidtrack.Box(*box), kind="person") for box in boxes]

    pipeline = vidtrack.Pipeline(detector=detector)
    track = Story([pipeline.process(frame) for frame in film(people, 8)]).on(people[2], 7.9)
    assert track.speed == pytest.approx(290 / 6 * 1.7 / 56, rel=0.1)
    foot = track.box.left + track.box.width / 2, track.box.top + track.box.height
    assert pipeline.floor.to_pixels(np.array([track.position]))[0] == pytest.approx(foot, abs=0.5)


def test_every_export_exists():
    assert all(getattr(vidtrack, name).__name__ == name for name in vidtrack.__all__)


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "vidtrack", "--help"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "typer" in loaded
    assert not re.search(r"\| +(numpy|cv2|av|numba|filterpy|fastapi)$", loaded, re.MULTILINE)


@pytest.mark.parametrize("page", ["README.md"])
def test_the_examples_in_the_docs_run(page, monkeypatch, capsys):
    monkeypatch.chdir(PROJECT)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", (PROJECT / page).read_text(), re.DOTALL):
        exec(example, names)
        assert capsys.readouterr().out
    assert "pipeline" in names


def test_a_recording_tells_apart_two_who_overlap_in_its_first_frame():
    left, right = walker(RED, (0, 156), (4, -12), 150), walker(BLUE, (0, 164), (4, 332), 153)
    story = replay(film([left, right], 8))
    assert len(story.results[0].tracks) == len(story.tracks) == 2
