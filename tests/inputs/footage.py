"""Small generated recordings."""

import av
import numpy as np

FPS = 15
RED = (30, 30, 220)


def crossing(path, *, top=40, passes=1):
    """A red box that crosses a grey 160x120 picture from 1 s to 4 s of every 5 s."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file, av.open(file, "w", format="matroska") as container:
        stream = container.add_stream("libx264", FPS, {"preset": "ultrafast", "crf": "15"})
        stream.codec_context.width, stream.codec_context.height = 160, 120
        for number in range(5 * FPS * passes):
            image = np.full((120, 160, 3), 128, np.uint8)
            right = max(4 * (number % (5 * FPS) - FPS), 0)
            image[top : top + 32, max(right - 16, 0) : right] = RED
            container.mux(stream.encode(av.VideoFrame.from_ndarray(image, "bgr24")))
        container.mux(stream.encode())
    return path
