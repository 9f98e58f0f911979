import json

import huggingface_hub
import numpy as np
import pytest

from tests.neural.graphs import write_graph
from vidtrack import InputError, frame_from_image
from vidtrack.neural.network import Network

LAYOUTS = ["yolox", "yolox-decoded", "yolov5", "yolov8", "end-to-end", "rt-detr", "detr", "sigmoid-detr"]
RED, BLUE = (
    frame_from_image(np.full((512, 512, 3), c, np.uint8), 0, 1).picture for c in ((0, 0, 255), (255, 0, 0))
)
WHOLE = 0, 0, 512, 512


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_is_recognised_fed_and_read(tmp_path, layout):
    network = Network(write_graph(tmp_path / "m.onnx", layout))
    [car] = network.search(RED, WHOLE)
    assert (car.kind, car.label) == ("vehicle", "car")
    assert (*car.box, car.confidence) == pytest.approx((96, 48, 96, 64, 0.9), abs=0.01)
    assert network.search(RED, (100, 200, 256, 256))[0].box == pytest.approx((148, 224, 48, 32), abs=0.01)
    assert not network.search(BLUE, WHOLE)


def test_an_object_that_a_crop_cuts_through_is_left_out(tmp_path):
    network = Network(write_graph(tmp_path / "m.onnx", "yolov8"))
    assert not network.search(RED, (0, 100, 128, 24))
    assert network.search(RED, (0, 488, 128, 24)), "the picture's own edge cuts nothing off"


@pytest.mark.parametrize(
    ("names", "found"), [({2: "fox"}, [("other", "fox")]), (dict.fromkeys(range(80), "sofa"), [])]
)
def test_a_models_own_names_are_used_but_not_its_furniture(tmp_path, names, found):
    network = Network(write_graph(tmp_path / "m.onnx", "end-to-end", repr(names)))
    assert [(blob.kind, blob.label) for blob in network.search(RED, WHOLE)] == found


def test_a_hub_id_is_downloaded_once_with_its_settings(tmp_path, monkeypatch):
    def snapshot_download(model, allow_patterns, local_files_only=False):
        if not local_files_only:
            assert {"onnx/model.onnx", "config.json"} < set(allow_patterns)
            write_graph(tmp_path / "onnx/model.onnx", "detr")
            (tmp_path / "config.json").write_text(
                json.dumps({"model_type": "detr", "id2label": {"3": "van"}})
            )
        return tmp_path

    monkeypatch.setattr(huggingface_hub, "snapshot_download", snapshot_download)
    monkeypatch.setattr(
        huggingface_hub, "list_repo_files", lambda _: ["onnx/model.onnx", "onnx/model_q4.onnx"]
    )
    assert Network("someone/detector").search(RED, WHOLE)[0].label == "van"
    monkeypatch.setattr(huggingface_hub, "list_repo_files", None)
    assert Network("someone/detector").path == tmp_path / "onnx/model.onnx"


def text_file(folder):
    (folder / "m.pt").write_text("weights")
    return folder / "m.pt"


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda folder: folder / "absent.onnx", "no such detector"),
        (lambda folder: folder, "has no ONNX file"),
        (text_file, "not a usable ONNX model"),
        (
            lambda folder: [write_graph(folder / f"{n}.onnx", "yolox") for n in "ab"] and folder,
            "a.onnx, b.onnx",
        ),
        (lambda folder: write_graph(folder / "m.onnx", "classifier"), "shape 1000 are not known"),
        (lambda folder: write_graph(folder / "m.onnx", "yolov8", "{0: 'person'}"), "are not known"),  # poses
        (lambda folder: write_graph(folder / "m.onnx", "yolox", shape=(1, 128, 128, 3)), "3 planes"),
    ],
)
def test_what_is_no_detector_is_refused_in_one_line(tmp_path, make, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        Network(str(make(tmp_path)))
    assert "\n" not in str(refusal.value)
