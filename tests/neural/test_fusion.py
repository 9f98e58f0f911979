"""The pipeline with a scripted network, on drawn scenes."""

import json
import threading
import time

import cv2
import numpy as np
import pytest

import vidtrack
from tests.neural.graphs import write_graph
from vidtrack import Blob, Box
from vidtrack.neural.detections import Interest, Search
from vidtrack.neural.detector import NeuralDetector
from vidtrack.neural.schedule import OPENING, Schedule
from vidtrack.neural.silence import MOST_DOUBT, Silence
from vidtrack.overlap import overlaps
from vidtrack.settings.detector import DetectorSettings
from vidtrack.video.writer import VideoWriter

FLOOR = cv2.resize(np.random.default_rng(0).integers(120, 150, (30, 40, 3), np.uint8), (320, 240))
COAT = cv2.resize(np.random.default_rng(1).integers(0, 90, (12, 6, 3), np.uint8), (24, 60))


def frame_of(number, boxes):
    image = FLOOR.copy()
    for left, top, width, height in boxes:
        image[top : top + height, left : left + width] = cv2.resize(COAT, (width, height))
    frame = vidtrack.frame_from_image(image, number / 10, number + 1)
    frame.picture.boxes = boxes
    return frame


class Scripted:
    input_size = 160, 120

    def __init__(self, sees=lambda boxes: boxes, kind="person"):
        self.sees, self.kind, self.searches = sees, kind, 0

    def search(self, picture, window):
        self.searches += 1
        return [Blob(box, 0.9, self.kind, self.kind) for box in self.sees(picture.boxes)]


def tracked(boxes_at, network, frames=50):
    pipeline = vidtrack.Pipeline()
    pipeline._neural = network and NeuralDetector(network, DetectorSettings())
    results = [pipeline.process(frame_of(number, boxes_at(number))) for number in range(frames)]
    return [track for track in results[-1].tracks if track.state != "exit"]


def walker(number, top=100, left=10):
    return [Box(left + 4 * (number - 8), top, 24, 60)] * (number >= 8)


def fit(tracks, boxes):
    return (
        len(tracks) == len(boxes)
        and (overlaps(boxes, [track.box for track in tracks]).max(axis=1) > 0.7).all()
    )


def test_someone_who_never_moves_is_found_and_a_parked_car_is_not():
    still, network = [Box(100, 100, 24, 60)], Scripted()
    tracks = tracked(lambda _: still, network)
    assert fit(tracks, still) and (tracks[0].id, tracks[0].kind, tracks[0].activity) == (
        1,
        "person",
        "standing",
    )
    assert network.searches <= OPENING, "a still scene is not searched again"
    assert not tracked(lambda _: still, Scripted(kind="vehicle"))


def test_two_who_walk_as_one_blob_are_parted():
    def pair(number):
        return walker(number) + walker(number, left=30)

    assert fit(tracked(pair, Scripted()), pair(49))


def test_a_parked_car_does_not_keep_the_track_of_someone_who_goes_out_of_sight_beside_it():
    class WithCar(Scripted):
        def search(self, picture, window):
            return [*super().search(picture, window), Blob(Box(110, 100, 40, 60), 0.9, "vehicle", "car")]

    assert not tracked(lambda number: walker(number) * (number < 34), WithCar(), 90)


def test_a_detector_that_sees_nothing_costs_no_track_and_is_asked_less():
    blind = Scripted(sees=lambda _: [])
    assert fit(tracked(walker, blind, 70), walker(69))
    assert blind.searches < 16


@pytest.mark.parametrize(("recall", "side", "counts"), [(1, 40, True), (0.4, 40, False), (1, 10, False)])
def test_silence_counts_only_at_sizes_that_the_detector_has_proved_able_to_see(recall, side, counts):
    silence, search = Silence(), Search(np.array([0, 0, 320, 240]), 1.0)
    clutter = Interest(2, (200, 100, side, side), detected=False, visible=True, established=False)
    for turn in range(30):
        silence.weigh([Interest(1, (50, 50, 40, 40), turn % 10 < 10 * recall, True, True), clutter], search)
    assert silence.doubt(2) == (MOST_DOUBT if counts else 0)
    silence.weigh([clutter._replace(detected=True)], search)
    assert silence.doubt(2) == 0


def test_a_small_target_gets_a_crop_and_a_large_one_does_not():
    def window_for(box):
        schedule = Schedule(4, (416, 416))
        scene = (1920, 1080), 1, [Interest(1, box, False, True, True)]
        whole, second = (schedule.window(time, *scene, moving=True).tolist() for time in (0, 0.5))
        assert whole == [0, 0, 1920, 1080]
        return second

    left, top, width, height = window_for((1500, 200, 15, 40))
    assert width < 1000 and left < 1500 < left + width and top < 200 < top + height
    assert window_for((1300, 200, 200, 500)) == [0, 0, 1920, 1080]


def test_live_tracking_does_not_wait_and_a_late_answer_follows_its_object():
    released = threading.Event()
    network = Scripted(sees=lambda boxes: released.wait(60) and boxes)
    detector = NeuralDetector(network, DetectorSettings(budget=1e-9))

    def step(number):
        frame = frame_of(number, walker(number))
        return detector.step(frame, frame.picture.reduced((320, 240))[0], True, [], live=True)

    assert not any(step(number).current for number in range(10, 14))
    released.set()
    while not (found := step(14)).current:
        time.sleep(0.01)
    assert found.current[0].box == pytest.approx(walker(14)[0], abs=2)
    for number in range(15, 30):
        step(number)
    assert network.searches == 1, "the budget is spent"


def test_the_command_uses_a_model_and_refuses_it_beside_detections(tmp_path, request):
    run = request.getfixturevalue("vidtrack")
    with VideoWriter(tmp_path / "v.mp4") as video:
        for number in range(10):
            video.write(FLOOR, number / 10)
    command = "track", tmp_path / "v.mp4", "--no-video", "--out", tmp_path / "out"
    command += "--detector", write_graph(tmp_path / "m.onnx", "yolox")
    assert run(*command).returncode == 0
    assert "detector" in json.loads((tmp_path / "out/summary.json").read_text())["timings"]
    (tmp_path / "det.txt").write_text("1,-1,10,10,20,40,0.9\n")
    refusal = run(*command, "--detections", tmp_path / "det.txt")
    assert refusal.returncode == 2 and "drop one" in refusal.stderr
