import numpy as np

from vidtrack import Result, frame_from_image
from vidtrack.monitor.cameras.idling import Idling


def test_an_empty_scene_is_processed_twice_a_second_until_the_first_frame_that_changes():
    processed, noise = [], np.random.default_rng(0)

    def process(frame):
        processed.append(frame.number)
        mask = np.full((4, 4), 255 * (frame.number >= 83), np.uint8)
        return Result(number=frame.number, time=frame.time, size=frame.picture.size, frame=frame, mask=mask)

    idling = Idling(process)
    for number in range(90):
        image = noise.integers(115, 126, (480, 640), np.uint8)
        if number >= 83:
            image[100:116, 100:108] = 90  # small, faint and then still
        frame = frame_from_image(image, number / 10, number)
        result = idling(frame)
        assert (result.number, result.time, result.frame) == (number, frame.time, frame)
    assert processed == [*range(50), *range(50, 81, 5), *range(83, 90)]
