import pytest

from benchmarks import kitchen
from vidtrack.reasoning.routines.learn import learn_model
from vidtrack.reasoning.routines.model import model_text


@pytest.fixture(scope="session")
def learned():
    return learn_model(kitchen.training_walks(), kitchen.SCENE, cell=kitchen.CELL, tick=kitchen.TICK)


@pytest.fixture(scope="session")
def model_file(learned, tmp_path_factory):
    path = tmp_path_factory.mktemp("routines") / "kitchen.toml"
    path.write_text(model_text(learned.model))
    return path
