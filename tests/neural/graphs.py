"""Tiny ONNX graphs in each layout. Each reports one car, if its input is red in the form that it expects."""

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

SIDE, CAR = 128, 2
CENTRED = np.array([36, 20, 24, 16])  # the box, in the input's pixels
CELLS = sum((SIDE // stride) ** 2 for stride in (8, 16, 32))
# The plane in which pure red shows, and its value there.
YOLOX, UNIT, IMAGENET = (2, 255), (0, 1), (0, (1 - 0.485) / 0.229)


def table(rows, columns, values, row=0, blank=0.0):
    filled = np.full((rows, columns), blank, np.float32)
    for column, value in values.items():
        filled[row, column] = value
    return filled


def centred(box=CENTRED):
    return dict(enumerate(box))


def answers(layout):
    """The input's form, the outputs that show the car, and the outputs for anything else."""
    match layout:
        case "yolox":
            raw = centred([0.5, 0.5, np.log(3), np.log(2)])  # in the cell of column 4 and row 2, at stride 8
            return YOLOX, [table(CELLS, 85, raw | {4: 1, 5 + CAR: 0.9}, row=36)], [table(CELLS, 85, {})]
        case "yolox-decoded":
            return YOLOX, [table(CELLS, 85, centred() | {4: 1, 5 + CAR: 0.9})], [table(CELLS, 85, {0: SIDE})]
        case "yolov5":
            return UNIT, [table(3 * CELLS, 85, centred() | {4: 1, 5 + CAR: 0.9})], [table(3 * CELLS, 85, {})]
        case "yolov8":
            return UNIT, [table(CELLS, 84, centred() | {4 + CAR: 0.9}).T], [table(CELLS, 84, {}).T]
        case "end-to-end":
            return UNIT, [table(300, 6, centred([24, 12, 48, 28, 0.9, CAR]))], [table(300, 6, {})]
        case "rt-detr":
            return UNIT, [table(300, 84, centred(CENTRED / SIDE) | {4 + CAR: 0.9})], [table(300, 84, {})]
        case "detr":
            boxes, nothing = table(1, 4, centred(CENTRED / SIDE)), {91: 0}
            logits = [table(1, 92, nothing | car, blank=-30) for car in ({CAR + 1: np.log(9)}, {})]
            return IMAGENET, [logits[0], boxes], [logits[1], boxes]
        case "sigmoid-detr":
            boxes = table(1, 4, centred(CENTRED / SIDE))
            logits = [table(1, 80, car, blank=-30) for car in ({CAR: np.log(9)}, {})]
            return IMAGENET, [boxes, logits[0]], [boxes, logits[1]]
    return UNIT, [table(1, 1000, {}, blank=-1)[0]], [table(1, 1000, {}, blank=-1)[0]]  # a classifier


def write_graph(path, layout, names=None, shape=(1, 3, SIDE, SIDE)):
    (plane, red), shown, hidden = answers(layout)
    constants = {"at": np.array([[0, plane, 1, 1]]), "red": np.float32(red), "slack": np.float32(red / 20)}
    nodes = [
        helper.make_node("GatherND", ["images", "at"], ["pixel"]),
        helper.make_node("Sub", ["pixel", "red"], ["error"]),
        helper.make_node("Abs", ["error"], ["distance"]),
        helper.make_node("Less", ["distance", "slack"], ["seen"]),
    ]
    outputs = []
    for n, (yes, no) in enumerate(zip(shown, hidden, strict=True)):
        constants |= {f"yes{n}": yes[None], f"no{n}": no[None]}
        nodes.append(helper.make_node("Where", ["seen", f"yes{n}", f"no{n}"], [f"output{n}"]))
        outputs.append(helper.make_tensor_value_info(f"output{n}", TensorProto.FLOAT, None))
    inputs = [helper.make_tensor_value_info("images", TensorProto.FLOAT, shape)]
    weights = [numpy_helper.from_array(np.asarray(value), name) for name, value in constants.items()]
    graph = helper.make_graph(nodes, layout, inputs, outputs, weights)
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    helper.set_model_props(model, {"names": names} if names else {})
    path.parent.mkdir(parents=True, exist_ok=True)
    onnx.save(model, path)
    return str(path)
