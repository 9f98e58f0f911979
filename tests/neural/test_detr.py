"""A published detector on real footage. Its weights, 160 MB, are downloaded once."""

import csv
import shutil
from pathlib import Path

import huggingface_hub
import pytest
from safetensors.numpy import load_file

from benchmarks.footage import video_of
from benchmarks.scoring import scene_truth
from tests.needs import absent
from tests.neural.detr import write_detr
from vidtrack import InputError, open_video
from vidtrack.neural.network import Network
from vidtrack.overlap import overlaps

MODEL, SETTINGS = "facebook/detr-resnet-50", ["config.json", "preprocessor_config.json"]


@pytest.fixture(scope="module")
def detr(tmp_path_factory):
    """A folder as an export leaves it."""
    try:
        published = Path(
            huggingface_hub.snapshot_download(MODEL, allow_patterns=["*.safetensors", *SETTINGS])
        )
    except Exception as error:  # the client's errors differ between its releases
        absent(f"{MODEL} cannot be downloaded: {error}")
    folder = tmp_path_factory.mktemp("detr")
    for name in SETTINGS:
        shutil.copy(published / name, folder)
    write_detr(load_file(published / "model.safetensors"), folder / "model.onnx")
    return folder


def test_it_finds_the_labelled_people(detr, data):
    with open_video(video_of("tud-stadtmitte")) as video:
        picture = next(iter(video)).picture
    blobs = Network(str(detr)).search(picture, (0, 0, *picture.size))
    people = [blob.box for blob in blobs if (blob.kind, blob.label) == ("person", "person")]
    truth = scene_truth(data / "tracking/tud-stadtmitte")
    found = overlaps(truth[truth[:, 0] == 1, 2:6], people).max(axis=1) > 0.5
    assert found.mean() > 0.8


def test_someone_who_only_moves_their_arms_is_one_whole_person(detr, data, vidtrack, tmp_path):
    clip = next((data / "clips").glob("webcam-signer.*"))
    options = "--causal", "--no-video", "--duration", 2, "--detector", detr, "--out", tmp_path
    run = vidtrack("track", clip, *options)
    assert run.returncode == 0, run.stderr
    with (tmp_path / "tracks.csv").open() as table, open_video(clip) as video:
        rows, (_, height) = list(csv.DictReader(table)), next(iter(video)).picture.size
    assert {row["id"] for row in rows} == {"1"} and float(rows[0]["time"]) < 1
    assert all(float(row["height"]) > 0.7 * height for row in rows)
    assert rows[-1]["kind"] == "person"


def test_a_hub_id_without_a_graph_is_told_how_to_make_one(detr):
    with pytest.raises(InputError, match=f"optimum-cli export onnx -m {MODEL}"):
        Network(MODEL)
