import numpy as np
import pytest

from vidtrack.errors import InputError
from vidtrack.monitor.files import StaleError
from vidtrack.monitor.scene_editing import read_drawing, save_drawing
from vidtrack.scene import load_scene

SIZE = (640, 480)
LINE = {"name": 'the "door" \\ \u00e9', "from": [0.25, 0.5], "to": [0.75, 0.5]}
FLOOR = """[floor]  # by tape
pixels = [[200, 100], [440, 100], [640, 480], [0, 480]]
metres = [[0, 0], [4, 0], [4, 9], [0, 9]]
"""
ZONE = "[[zones]]\nname = 'till'  # by the window\npolygon = [[0.123456, 0], [1, 0], [1, 1]]\nhidden = true\n"
INLINE = "zones = [{name = 'till', polygon = [[0, 0], [1, 0], [1, 1]]}]\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "scene.toml"


@pytest.mark.parametrize("units", ["fraction", "pixels", "metres"])
@pytest.mark.parametrize("body", [f"{FLOOR}\n{ZONE}", f"{ZONE}\n{FLOOR}", INLINE + FLOOR])
def test_a_new_line_lands_where_it_was_drawn_and_the_rest_stays(path, units, body):
    path.write_text(f"# the shop\nunits = '{units}'\n{body}")
    before = load_scene(path)
    saved = save_drawing(path, SIZE, read_drawing(path, SIZE) | {"lines": [LINE]})
    [line] = saved.lines
    assert saved == load_scene(path) == before.model_copy(update={"lines": (line,)})
    assert line.name == LINE["name"]
    assert saved.to_pixels([line.start, line.end], SIZE) == pytest.approx(
        np.array([[160, 240], [480, 240]]), abs=0.2
    )
    assert "# the shop" in path.read_text()
    assert body.startswith(INLINE) or (ZONE in path.read_text() and FLOOR in path.read_text())


def test_everything_can_be_deleted(path):
    path.write_text(FLOOR + ZONE)
    saved = save_drawing(path, SIZE, {"version": read_drawing(path, SIZE)["version"]})
    assert saved == load_scene(path)
    assert (saved.floor, saved.zones) == (None, ())


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"zones": [{"name": "bow", "polygon": [[0, 0], [1, 1], [1, 0], [0, 1]]}]}, "crosses itself"),
        ({"lines": [LINE, LINE]}, "used twice"),
        ({"lines": [LINE | {"name": ""}]}, "a name is one line"),
        ({"lines": [LINE | {"to": [float("nan"), 0]}]}, "finite"),
        ({"floor": {"points": [[0, 0]] * 4, "metres": [[0, 0]] * 4}}, "collinear"),
        ({"path": "elsewhere.toml"}, "unknown key"),
    ],
)
def test_a_bad_drawing_leaves_the_file_alone(path, change, cause):
    path.write_text(ZONE)
    with pytest.raises(InputError, match=cause):
        save_drawing(path, SIZE, read_drawing(path, SIZE) | change)
    assert path.read_text() == ZONE
    assert list(path.parent.iterdir()) == [path]


def test_a_change_made_meanwhile_is_not_overwritten(path):
    drawing = read_drawing(path, SIZE)
    path.write_text(ZONE)
    with pytest.raises(StaleError):
        save_drawing(path, SIZE, drawing)
    assert path.read_text() == ZONE
