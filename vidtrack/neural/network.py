"""An ONNX detector, run on a part of a picture."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from vidtrack.errors import InputError
from vidtrack.kinds import kind_of_label
from vidtrack.neural.classes import given_names, wanted_classes
from vidtrack.neural.layouts import Candidates, Outputs, recognise
from vidtrack.neural.locating import NEEDS_EXTRA, config_beside, model_file
from vidtrack.records import Blob, Box, Picture, Size

LEAST_SCORE = 0.25
SUPPRESSION = 0.5  # the overlap from which two boxes are one object
FREE_SIDE = 512  # pixels, where the graph takes any size
PADDING = 114
_TYPES = {"tensor(float)": np.float32, "tensor(float16)": np.float16}
_IMAGENET = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)
_KNOWN = "vidtrack reads the detectors YOLOX, Ultralytics' YOLO and RT-DETR, and DETR"


class Network:
    def __init__(self, model: str) -> None:
        self.path = model_file(model)
        self._session = _session(self.path)
        config = config_beside(self.path, "config.json")
        self._preparing = config_beside(self.path, "preprocessor_config.json")
        self.input_size = self._read_inputs()
        outputs = self._run(np.zeros((1, 3, *self.input_size[::-1])))
        exclusive = config["model_type"] in ("detr", "yolos") if "model_type" in config else None
        layout = recognise(outputs, self.input_size, exclusive)
        names = given_names(self._session.get_modelmeta().custom_metadata_map, config)
        # An Ultralytics model of poses or turned boxes has further columns after its classes.
        if layout is None or (
            names and layout.family == "ultralytics" and layout.classes not in (None, len(names))
        ):
            shapes = ", ".join("x".join(map(str, output.shape)) for output in outputs)
            raise InputError(f"{self.path}: outputs of the shape {shapes} are not known; {_KNOWN}")
        self._layout, self._labels = layout, wanted_classes(names, layout.classes)

    def search(self, picture: Picture, window: Sequence[int]) -> list[Blob]:
        """What lies in a box of the picture. Objects that the box cuts through are left out."""
        left, top, width, height = window
        tensor, zoom = self._prepared(picture.bgr()[top : top + height, left : left + width])
        boxes, scores, classes = self._distinct(self._layout.decode(self._run(tensor)))
        blobs = []
        for box, score, number in zip(boxes / (zoom * 2), scores.tolist(), classes.tolist(), strict=True):
            low, high = (np.clip(corner, 0, (width, height)) for corner in (box[:2], box[:2] + box[2:]))
            margin = 0.01 * max(width, height)
            cut = ((low < margin) & (np.array([left, top]) > 0)).any()
            cut |= (
                (high > np.subtract((width, height), margin))
                & (np.add((left, top), (width, height)) < picture.size)
            ).any()
            if not cut and (high - low).min() >= 1:
                label = self._labels[int(number)]
                place = Box(*np.add(low, (left, top)).tolist(), *(high - low).tolist())
                blobs.append(Blob(place, score, kind_of_label(label) if label else None, label))
        return blobs

    def _read_inputs(self) -> Size:
        self._image, *self._masks = sorted(self._session.get_inputs(), key=lambda input: -len(input.shape))
        shape = self._image.shape
        is_picture = len(shape) == 4 and (shape[1] == 3 or not isinstance(shape[1], int))
        if (
            not is_picture
            or self._image.type not in _TYPES
            or any(mask.name != "pixel_mask" for mask in self._masks)
        ):
            inputs = ", ".join(f"{input.name} {input.shape}" for input in (self._image, *self._masks))
            raise InputError(
                f"{self.path}: the inputs {inputs} are not one picture of 3 planes of floats; {_KNOWN}"
            )
        wished = self._preparing.get("size")
        free = wished if isinstance(wished, dict) else {}
        width, height = (
            side if isinstance(side, int) else int(free.get(name, FREE_SIDE))
            for side, name in ((shape[3], "width"), (shape[2], "height"))
        )
        return width, height

    def _prepared(self, image: np.ndarray) -> tuple[np.ndarray, tuple[float, float]]:
        """The input, and its pixels for each of the image's, across and down."""
        (width, height), family = self.input_size, self._layout.family
        across, down = width / image.shape[1], height / image.shape[0]
        if family != "detr":  # which is trained on pictures without padding
            across = down = min(across, down)
        shape = max(1, round(image.shape[1] * across)), max(1, round(image.shape[0] * down))
        padded = np.full((height, width, 3), PADDING, np.uint8)
        smoothing = cv2.INTER_AREA if across < 0.4 else cv2.INTER_LINEAR
        padded[: shape[1], : shape[0]] = cv2.resize(image, shape, interpolation=smoothing)
        tensor = cv2.dnn.blobFromImage(padded, 1 if family == "yolox" else 1 / 255, swapRB=family != "yolox")
        if family == "detr" and self._preparing.get("do_normalize", True):
            mean, spread = (
                self._preparing.get("image_mean", _IMAGENET[0]),
                self._preparing.get("image_std", _IMAGENET[1]),
            )
            tensor = (tensor - np.reshape(mean, (-1, 1, 1))) / np.reshape(spread, (-1, 1, 1))
        return tensor, (across, down)

    def _run(self, tensor: np.ndarray) -> Outputs:
        inputs = {self._image.name: tensor.astype(_TYPES[self._image.type], copy=False)}
        for mask in self._masks:
            sides = [
                side if isinstance(side, int) else full
                for side, full in zip(mask.shape[1:], tensor.shape[2:], strict=True)
            ]
            inputs[mask.name] = np.ones((1, *sides), np.int64)
        wanted = [output.name for output in self._session.get_outputs()]
        try:
            outputs = self._session.run(
                [name for name in wanted if name in ("logits", "pred_boxes")] or wanted, inputs
            )
        except Exception as error:  # ONNX Runtime's errors have no common base
            raise InputError(f"{self.path}: the detector failed ({_gist(error)})") from None
        return [np.asarray(output[0] if np.ndim(output) > 1 else output, np.float32) for output in outputs]

    def _distinct(self, candidates: Candidates) -> Candidates:
        boxes, scores, classes = candidates
        usable = (
            (scores >= LEAST_SCORE) & np.isin(classes, list(self._labels)) & np.isfinite(boxes).all(axis=1)
        )
        boxes, scores, classes = boxes[usable], scores[usable], classes[usable]
        kept = np.array(cv2.dnn.NMSBoxes(boxes.tolist(), scores.tolist(), 0, SUPPRESSION), int)
        return boxes[kept], scores[kept], classes[kept]


def _session(path: Path) -> Any:
    try:
        import onnxruntime
    except ImportError:
        raise InputError(NEEDS_EXTRA) from None
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1  # more threads cost more CPU time in all
    options.log_severity_level = 4
    try:
        return onnxruntime.InferenceSession(path, options, providers=["CPUExecutionProvider"])
    except Exception as error:
        raise InputError(
            f"{path}: not a usable ONNX model; export the detector to ONNX ({_gist(error)})"
        ) from None


def _gist(error: Exception) -> str:
    return " ".join(str(error).split())[-160:]
