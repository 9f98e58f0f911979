from itertools import islice

import numpy as np
import pytest

from tests.output.helpers import DEMO, length_of, pictures_in
from vidtrack import Pipeline, load_scene, open_video
from vidtrack.demo.film import FPS, scenes, write_demo
from vidtrack.demo.walkers import SECONDS, WALKERS

TRUTH, SCENE = DEMO.with_name("demo-truth.txt"), DEMO.with_name("demo-scene.toml")


def test_a_seed_fixes_the_pictures():
    first, again, other = (next(scenes(seed))[0] for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).any()


def test_the_shipped_files_are_what_the_generator_makes(tmp_path):
    video, truth, scene = write_demo(tmp_path, seconds=1.6)
    assert scene.read_text() == SCENE.read_text()
    assert truth.read_text() and TRUTH.read_text().startswith(truth.read_text())
    made, shipped = (next(islice(pictures_in(path), 39, None)).astype(int) for path in (video, DEMO))
    assert np.abs(made - shipped).mean() < 3
    assert length_of(DEMO) == SECONDS * FPS and DEMO.stat().st_size < 2_000_000


def test_the_scene_puts_the_true_boxes_where_the_walkers_stand():
    rows, floor = np.loadtxt(TRUTH, delimiter=","), load_scene(SCENE).floor
    rows = rows[rows[:, 0] == 12 * FPS + 1]
    feet = floor.to_metres(rows[:, 2:4] + rows[:, 4:6] * (0.5, 1))
    assert feet == pytest.approx(np.array([walker.place(12)[:2] for walker in WALKERS]), abs=0.5)


def test_each_walker_gets_one_track_and_no_shadow_gets_any():
    results = Pipeline().run(open_video(DEMO), keep_pictures=False)
    assert len({track.id for result in results for track in result.tracks}) == len(WALKERS)
