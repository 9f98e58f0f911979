import cv2
import numpy as np
import pytest

import vidtrack
from tests.tracking.stage import (
    BLUE,
    DARK,
    HEIGHT,
    RED,
    WIDTH,
    Actor,
    film,
    overlap,
    replay,
    texture,
    walker,
    watch,
)

WALKER = walker(RED, (2, -12), (9, 332), 160)


def light_drops(image, time):
    return image * (0.45 if time > 5 else 1)


def dusk(image, time):
    return image * (1 - 0.06 * time)


def exposure_hunts(image, time):
    return image * (1 + 0.25 * np.sin(2.3 * time))


def night_mode(image, time):
    return image.mean(axis=2, keepdims=True).repeat(3, axis=2) * 1.3 + 20 if time > 5 else image


def grey(image, time):
    return image.mean(axis=2, keepdims=True).repeat(3, axis=2)


def shakes(image, time):
    return np.roll(image, np.random.default_rng(round(time * 100)).integers(-3, 4, 2), axis=(0, 1))


def knocked(image, time):
    return np.roll(image, (4, 5), axis=(0, 1)) if time > 3.5 else image


def clock(image, time):
    image[4:26, 4:130] = 0
    digits = np.zeros((22, 126), np.uint8)
    cv2.putText(digits, f"10:{int(time):02}.{round(time * 10) % 10}", (2, 18), 0, 0.7, 255, 2)
    image[4:26, 4:130] += digits[..., None]


def rain(image, time):
    random = np.random.default_rng(round(time * 100))
    for x, y, length in random.integers((0, -20, 8), (WIDTH, HEIGHT, 30), (25, 3)).tolist():
        cv2.line(image, (x, y), (x + length // 5, y + length), (215, 215, 215), 1 + length // 25)


def ripples(image, time):
    image[180:] += texture(round(time * 100), -45, 45, (WIDTH, 60), 3)


def soft_shadow(image, time):
    if box := WALKER.box(time):
        shade = cv2.ellipse(
            np.ones((HEIGHT, WIDTH), np.float32), (box[0] + 10, 180), (30, 16), 0, 0, 360, 0.7, -1
        )
        image *= cv2.blur(shade, (15, 15))[..., None]


def low_sun(image, time):
    if box := WALKER.box(time):
        image[151:160, max(box[0] + 20, 0) : box[0] + 90] *= 0.35


@pytest.mark.parametrize(
    "effect",
    [
        light_drops,
        dusk,
        exposure_hunts,
        night_mode,
        grey,
        shakes,
        knocked,
        clock,
        rain,
        soft_shadow,
        low_sun,
    ],
)
def test_one_walker_stays_one_track(effect):
    story = watch(film([WALKER], 10, effect))
    assert len(story.tracks) == 1
    assert {story.on(WALKER, time).id for time in (4, 5.5, 7, 8)} == {1}


def test_water_is_learned_within_seconds():
    story = watch(film([WALKER], 30, ripples))
    assert [event.time for event in story.events if event.type == "new" and event.time > 5] == []
    assert story.on(WALKER, 4).id == story.on(WALKER, 8).id
    assert not story.at(15).tracks


def test_on_a_recording_water_is_known_from_the_first_frame():
    story = replay(film([WALKER], 10, ripples))
    assert len(story.tracks) == 1
    assert story.at(0.2).mask[180:].mean() < 0.05 * 255


def test_a_minute_of_noise_flicker_and_rain_gives_no_track():
    def weather(image, time):
        rain(image, time)
        return image * np.random.default_rng(round(time * 100)).uniform(0.9, 1.1)

    assert not watch(film([], 60, weather, noise=6)).tracks


def test_a_dark_grey_object_on_grey_is_no_shadow():
    actor = walker((80, 80, 80), (1, -30), (7, 350), 160, size=(50, 40), figure=False)
    assert watch(film([actor], 5)).on(actor, 4).id == 1


def test_people_and_cars_share_a_scene():
    people = [walker(RED, (start, -12), (start + 7, 332), 90) for start in (1, 2, 3, 4)]
    car = walker(BLUE, (7, 380), (11, -60), 200, size=(110, 50), figure=False)
    story = watch(film([*people, car], 12))
    assert len(story.tracks) == 5
    assert story.on(car, 8.5).id == story.on(car, 10).id


def test_an_object_that_stops_keeps_its_id_and_leaves_no_ghost():
    car = Actor(BLUE, {1: (-40, 150), 4: (160, 150), 64: (160, 150), 67: (360, 150)}, (70, 36), figure=False)
    story = watch(film([car], 70, fps=5, effect=lambda image, time: image * (1 - 0.004 * time)))
    assert len(story.tracks) == 1
    assert story.on(car, 63).state == "normal"
    assert not story.at(69).tracks
    assert not story.at(69).mask.any()


def test_an_object_that_was_there_from_the_start_leaves_no_ghost():
    car = Actor(BLUE, {0: (100, 150), 3: (100, 150), 7: (360, 150)}, (60, 30), figure=False)
    story = watch(film([car], 10))
    assert len(story.tracks) == 1
    assert story.on(car, 5.5).id == 1
    assert not story.at(9).mask.any()


def test_a_bag_that_is_put_down_gets_its_own_track():
    bag = Actor(DARK, {1: (-26, 160), 4: (135, 160), 20: (135, 160)}, (14, 12), figure=False)
    story = watch(film([walker(RED, (1, -12), (7.4, 332), 160), bag], 20))
    assert story.on(bag, 10).id == story.on(bag, 19.5).id == 2


@pytest.mark.xfail(reason="a speck that always moves with a figure is joined to it, as a head would be")
def test_a_speck_above_someone_is_not_their_head():
    def speck(image, time):
        if box := WALKER.box(time):
            image[box[1] - 14 : box[1] - 8, max(box[0] + 6, 0) : box[0] + 14] = DARK

    assert watch(film([WALKER], 7, speck)).on(WALKER, 6).box.height < 62


def test_a_track_does_not_live_on_in_a_speck_where_its_object_vanished():
    def doorway(image, time):
        image[:, 200:] = texture(1)[:, 200:]
        if time > 3:
            image[120:130, 193:200] = 245

    story = watch(film([WALKER], 11, doorway))
    assert story.on(WALKER, 5).id == 1
    assert not story.at(10.5).tracks


def test_a_camera_turned_to_another_view_starts_afresh():
    late = walker(RED, (10, -12), (16, 332), 160)

    def turned(image, time):
        view = texture(7, 60, 200) if time > 3 else image
        if late.box(time):
            late.draw(view, time)
        return view

    story = watch(film([], 15, turned))
    assert story.at(14).tracks == (story.on(late, 14),)


def at_a_laptop(seed, leaves_at=np.inf):
    """Someone fills the middle of the picture from the first frame, and sways; the exposure hunts."""
    shape = np.zeros((HEIGHT, WIDTH), np.float32)
    cv2.ellipse(shape, (160, 95), (42, 55), 0, 0, 360, 1, -1)
    cv2.ellipse(shape, (160, 245), (105, 100), 0, 0, 360, 1, -1)
    body = texture(seed, 40, 70, grain=20)
    body[:150] = texture(seed, -10, 10)[:150] + np.float32((125, 150, 205))
    body[:66] = 30
    for centre, axes in ((143, 90), (7, 4)), ((177, 90), (7, 4)), ((160, 125), (14, 4)):
        cv2.ellipse(body, centre, axes, 0, 0, 360, (40, 40, 70), -1)

    def effect(image, time):
        across = 3 * np.sin(1.3 * time + seed) + 1.5 * np.sin(3.1 * time) + 150 * max(time - leaves_at, 0)
        move = np.float32([[1, 0, across], [0, 1, 1.5 + 1.5 * np.sin(1.7 * time)]])
        cover = cv2.warpAffine(shape, move, (WIDTH, HEIGHT))[..., None]
        return (
            exposure_hunts(cover * cv2.warpAffine(body, move, (WIDTH, HEIGHT)) + (1 - cover) * image, time)
            * 0.85
        )

    return effect


@pytest.mark.parametrize(("seed", "fps"), [(0, 15), (2, 30), (4, 10)])
def test_someone_at_a_laptop_settles_to_one_steady_track(seed, fps):
    story = watch(film([], 20, at_a_laptop(seed), fps=fps))
    settled = [result.tracks for result in story.results if result.time > 5]
    assert len({tuple(track.id for track in tracks) for tracks in settled}) == 1
    assert all(overlap(track.box, (55, 40, 210, 200)) > 0.6 for (track,) in settled)
    assert len(story.tracks) <= 2


def test_the_track_at_a_laptop_ends_when_they_leave():
    story = watch(film([], 20, at_a_laptop(0, leaves_at=10)))
    assert story.at(9).tracks
    assert not story.at(19).tracks


def test_no_track_begins_in_an_ignored_zone():
    zone = {"name": "road", "ignore": True, "polygon": [[0, 0], [1, 0], [1, 0.4], [0, 0.4]]}
    story = watch(film([WALKER, walker(BLUE, (1, 332), (8, -12), 80)], 7), scene=vidtrack.Scene(zones=[zone]))
    assert list(story.tracks) == [story.on(WALKER, 5).id]


def test_someone_far_off_is_not_taken_for_part_of_someone_near():
    near = Actor(RED, {1: (40, 230), 9: (280, 230)}, (36, 130))
    far = Actor(BLUE, {1: (95, 150), 2: (103, 150), 4: (163, 150), 9: (190, 150)}, (16, 50))
    story = watch(film([near, far], 9))
    assert story.on(far, 3.5).id == story.on(far, 8.5).id
