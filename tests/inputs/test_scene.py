import re
from contextlib import suppress

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.measure import PROJECT
from tests.inputs.dialects import ENCODINGS, refusal, saved
from vidtrack import Box, InputError, Scene, Track, load_scene, load_settings
from vidtrack.scene import Floor, Zone, polygons

SQUARE = "[[0, 0], [0.5, 0], [0.5, 0.5], [0, 0.5]]"
ZONE = f'[[zones]]\nname = "café"\npolygon = {SQUARE}\n'
LINE = '[[lines]]\nname = "door"\nfrom = [0, 0]\nto = [1, 1]\n'
PIXELS, METRES = [[100, 100], [200, 100], [300, 300], [0, 300]], [[0, 8], [3, 8], [3, 0], [0, 0]]
FLOOR = f"[floor]\npixels = {PIXELS}\nmetres = {METRES}\n"
WHOLE = f"format = 1\n{FLOOR}{ZONE}hidden = true\n{LINE}"


def square(name, x, **keys):
    return Zone(name=name, polygon=[(x, 0), (x + 10, 0), (x + 10, 10), (x, 10)], **keys)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_encoding_reads_alike(tmp_path, encoding):
    scene = load_scene(saved(tmp_path, ENCODINGS[encoding](WHOLE)))
    assert (scene.zones[0].name, scene.zones[0].hidden, scene.lines[0].end) == ("café", 1.0, (1, 1))
    assert scene == Scene.model_validate(scene.model_dump())


def test_the_examples_in_the_manual_load(tmp_path):
    examples = re.findall(r"```toml\n(.*?)```", (PROJECT / "docs/reference/scene.md").read_text(), re.DOTALL)
    scenes = [load_scene(saved(tmp_path, example)) for example in examples]
    assert any(scene.floor for scene in scenes)
    assert any(scene.zones and scene.lines for scene in scenes)


@pytest.mark.parametrize(
    ("units", "track", "place"),
    [
        ("fraction", Track(id=1, box=Box(90, 60, 20, 40)), (0.25, 0.5)),
        ("Pixels", Track(id=1, box=Box(90, 60, 20, 40)), (100, 100)),
        ("meters", Track(id=1, position=(0, 8)), (0, 8)),
        ("fraction", Track(id=1, position=(0, 8)), (0.25, 0.5)),
    ],
)
def test_a_foot_is_placed_in_the_units_of_the_scene_and_back(units, track, place):
    scene = Scene(units=units, floor=Floor(pixels=PIXELS, metres=METRES))
    assert scene.locate(track, (400, 200)) == pytest.approx(place)
    assert scene.to_pixels([place], (400, 200)) == pytest.approx(np.array([[100, 100]]))


def test_units_that_cannot_be_converted():
    assert Scene(units="metres").to_pixels([(1, 1)], (400, 200)) is None
    with pytest.raises(InputError, match="tracks are in metres"):
        Scene().locate(Track(id=1), None)
    with pytest.raises(InputError, match="size of the picture"):
        Scene().locate(Track(id=1, box=Box(1, 1, 1, 1)), None)


def test_the_floor_agrees_with_opencv_and_keeps_the_sky_far_away():
    floor = Floor(pixels=PIXELS, metres=METRES)
    points = np.random.default_rng(0).uniform(50, 400, (20, 2))
    matrix = cv2.getPerspectiveTransform(np.float32(PIXELS), np.float32(METRES))
    assert floor.to_metres(points) == pytest.approx(cv2.perspectiveTransform(points[None], matrix)[0])
    assert floor.to_pixels(floor.to_metres(points)) == pytest.approx(points)
    assert floor.to_metres((150, -50))[1] > 1000


def test_the_floor_takes_map_coordinates():
    metres = np.add(METRES, (500_000, 6_200_000))
    assert Floor(pixels=PIXELS, metres=metres.tolist()).to_metres(PIXELS) == pytest.approx(metres, abs=1e-3)


def test_neighbours_touch_or_are_named():
    zones = [square("a", 0), square("b", 10.05), square("c", 15), square("d", 40, neighbours=["a"])]
    scene = Scene(units="metres", zones=zones)
    found = {zone.name: "".join(other.name for other in scene.neighbours(zone)) for zone in zones}
    assert found == {"a": "b", "b": "ac", "c": "b", "d": "a"}


corner = st.tuples(st.integers(0, 8), st.integers(0, 8))


@given(st.lists(corner, min_size=3, max_size=8))
def test_containment_agrees_with_opencv(polygon):
    for point in np.ndindex(9, 9):
        assert polygons.contains(polygon, point) == (
            cv2.pointPolygonTest(np.float32(polygon), point, False) >= 0
        )


CIRCLE = [[round(float(f(angle)), 5) for f in (np.cos, np.sin)] for angle in np.linspace(0, 6, 1001)]
REFUSED = {
    "line 8: unknown key 'loiter' in zones['b']; did you mean 'loiter_after'?": (
        f"{ZONE}\n{ZONE.replace('café', 'b')}loiter = 3"
    ),
    "line 3: unknown key 'poligon' in zones['café']; did you mean 'polygon'?": ZONE.replace("poly", "poli"),
    "line 1: unknown key 'zone'; did you mean 'zones'?": ZONE.replace("zones", "zone"),
    "line 3: unknown key 'form' in lines['door']; did you mean 'from'?": LINE.replace("from", "form"),
    "line 4: unknown key 'units' in zones['café']; it belongs at the top": ZONE + 'units = "pixels"',
    "line 1: zones: must be a list": ZONE.replace("[[zones]]", "[zones]"),
    "line 3: zones['café'].polygon: the polygon crosses itself": ZONE.replace(
        SQUARE, "[[0, 0], [1, 1], [1, 0], [0, 1]]"
    ),
    "has no area": ZONE.replace(SQUARE, "[[0, 0], [0.1, 0.1], [0.3, 0.3]]"),
    "polygon[2][1]: must be a finite number, not NaN": ZONE.replace("[0.5, 0]", "[nan, 0]"),
    "polygon[2]: a point is two numbers": ZONE.replace("0.5", "0,5"),
    "needs at least 3": ZONE.replace(SQUARE, "[[0, 0], [1, 1]]"),
    "may have at most 1000": ZONE.replace(SQUARE, str(CIRCLE)),
    "line 1: zones['café']: lies far outside the picture": ZONE.replace("0.5", "320"),
    "line 4: zones['café']: this name is used twice": ZONE + ZONE,
    "line 4: zones['café'].neighbours: no zone is named 'cafe'; did you mean": ZONE + 'neighbours = ["cafe"]',
    "line 4: zones['café'].hidden: must be less than or equal to 1": ZONE + "hidden = 80",
    "line 4: zones['café'].loiter_after: must be a valid number": ZONE + "loiter_after = true",
    "needs a [floor]": f'units = "metres"\n{ZONE}private = true',
    "from and to are the same point": LINE.replace("1", "0"),
    "line 2: floor.pixels: the control points are collinear": FLOOR.replace("[300, 300]", "[300, 100]"),
    "line 3: floor.metres: the control points are collinear": FLOOR.replace("[3, 0]", "[0, 0]"),
    "in the same order": FLOOR.replace("[0, 8], [3, 8]", "[3, 8], [0, 8]"),
    "4 pixels but 5 metres": FLOOR.replace("[0, 8]", "[0, 8], [1, 1]"),
    "look like fractions": FLOOR.replace(str(PIXELS), SQUARE),
    "line 1: this release reads format 1; for a newer file, upgrade": "format = 2\nheights = 1",
    "line 2: not valid TOML (Invalid value); use straight quotes": ZONE.replace('"café"', "\u201ca\u201d"),
    "write decimals with a point": ZONE + "hidden = 0,5",
    "in lower case": ZONE + "private = True",
    "nested too deeply": "zones = " + "[" * 100_000,
    "limit of 1 MB": "#" * 2**21,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_file_line_and_cause(tmp_path, cause):
    assert cause in refusal(load_scene, saved(tmp_path, REFUSED[cause]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[tracking]\ncasual = true", "line 2: unknown key 'casual' in tracking; did you mean 'causal'?"),
        ("causal = true", "line 1: unknown key 'causal'; it belongs in tracking"),
        ('[routines]\nmodel = "C:\\Users\\m.json"', "single quotes"),
    ],
)
def test_settings_get_the_same_help(tmp_path, text, cause):
    assert cause in refusal(load_settings, saved(tmp_path, text))


def test_a_value_is_never_repeated_as_it_may_be_a_password(tmp_path):
    for text in ('seed = "hunter2"', "seed = hunter2", 'pasword = "hunter2"'):
        assert "hunter2" not in refusal(load_settings, saved(tmp_path, text))


value = st.recursive(
    st.sampled_from(["0", "-1", "0.5", "1e308", "1e-320", "inf", "true", '""', '"a"', "{}", "2020-01-01"]),
    lambda inner: st.lists(inner, max_size=5).map(lambda items: f"[{', '.join(items)}]"),
    max_leaves=10,
)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("old", ["1", "true", '"door"', "[0, 0]", "[300, 300]", "[3, 8]", SQUARE])
@given(new=value)
def test_any_value_gives_a_usable_scene_or_a_message(tmp_path_factory, old, new):
    with suppress(InputError):
        scene = load_scene(saved(tmp_path_factory.getbasetemp(), WHOLE.replace(old, new, 1)))
        assert np.isfinite(scene.floor.to_metres(scene.to_pixels(scene.zones[0].polygon, (640, 480)))).all()
