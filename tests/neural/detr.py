"""DETR-ResNet-50 as an ONNX graph, built from its published weights, since exporting it would need PyTorch.

The model is that of Carion et al., "End-to-End Object Detection with Transformers". The inputs and outputs
have the names that an export has.
"""

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

SIDE, STRIDE, CHANNELS, HEADS, LAYERS = 512, 32, 256, 8, 6
BACKBONE, BLOCKS = "model.backbone.conv_encoder.model", (3, 4, 6, 3)


class Graph:
    def __init__(self, weights):
        self.weights, self.nodes, self.constants = weights, [], []

    def node(self, operator, *inputs, name=None, **attributes):
        """Each input is an earlier output's name, or an array."""
        names = [value if isinstance(value, str) else self.constant(value) for value in inputs]
        name = name or f"node{len(self.nodes)}"
        self.nodes.append(helper.make_node(operator, names, [name], **attributes))
        return name

    def constant(self, value):
        self.constants.append(numpy_helper.from_array(np.asarray(value), f"constant{len(self.constants)}"))
        return self.constants[-1].name

    def parameters(self, layer, *names):
        return [self.weights[f"{layer}.{name}"] for name in names or ("weight", "bias")]

    def convolved(self, x, layer, norm, stride=1):
        [kernel] = self.parameters(layer, "weight")
        x = self.node("Conv", x, kernel, strides=[stride] * 2, pads=[kernel.shape[-1] // 2] * 4)
        statistics = self.parameters(norm, "weight", "bias", "running_mean", "running_var")
        return self.node("BatchNormalization", x, *statistics)

    def linear(self, x, layer, name=None):
        weight, bias = self.parameters(layer)
        return self.node("Add", self.node("MatMul", x, weight.T), bias, name=name)

    def normalised(self, x, layer):
        return self.node("LayerNormalization", x, *self.parameters(layer))


def bottleneck(g, x, block, stride, first):
    y = g.node("Relu", g.convolved(x, f"{block}.conv1", f"{block}.bn1"))
    y = g.node("Relu", g.convolved(y, f"{block}.conv2", f"{block}.bn2", stride))
    y = g.convolved(y, f"{block}.conv3", f"{block}.bn3")
    skip = g.convolved(x, f"{block}.downsample.0", f"{block}.downsample.1", stride) if first else x
    return g.node("Relu", g.node("Add", y, skip))


def features(g):
    """One row for each cell of the picture."""
    x = g.node("Relu", g.convolved("pixel_values", f"{BACKBONE}.conv1", f"{BACKBONE}.bn1", 2))
    x = g.node("MaxPool", x, kernel_shape=[3, 3], strides=[2, 2], pads=[1] * 4)
    for stage, count in enumerate(BLOCKS, 1):
        for n in range(count):
            x = bottleneck(g, x, f"{BACKBONE}.layer{stage}.{n}", 2 if stage > 1 and not n else 1, not n)
    x = g.node("Conv", x, *g.parameters("model.input_projection"))
    return g.node("Transpose", g.node("Reshape", x, [1, CHANNELS, -1]), perm=[0, 2, 1])


def positions():
    cells, half = SIDE // STRIDE, CHANNELS // 2
    angles = np.outer(np.arange(1, cells + 1) * 2 * np.pi / cells, 1e4 ** -(np.arange(0, half, 2) / half))
    waves = np.stack([np.sin(angles), np.cos(angles)], axis=2).reshape(cells, half)
    return np.hstack([np.repeat(waves, cells, axis=0), np.tile(waves, (cells, 1))]).astype(np.float32)


def attended(g, layer, x, places, source, source_places):
    def heads(rows, projection, order):
        rows = g.node("Reshape", g.linear(rows, f"{layer}.{projection}"), [1, -1, HEADS, CHANNELS // HEADS])
        return g.node("Transpose", rows, perm=order)

    queries = heads(g.node("Add", x, places), "q_proj", [0, 2, 1, 3])
    keys = heads(g.node("Add", source, source_places), "k_proj", [0, 2, 3, 1])
    scores = g.node("Mul", g.node("MatMul", queries, keys), np.float32((CHANNELS // HEADS) ** -0.5))
    mixed = g.node("MatMul", g.node("Softmax", scores), heads(source, "v_proj", [0, 2, 1, 3]))
    mixed = g.node("Reshape", g.node("Transpose", mixed, perm=[0, 2, 1, 3]), [1, -1, CHANNELS])
    return g.normalised(g.node("Add", x, g.linear(mixed, f"{layer}.out_proj")), f"{layer}_layer_norm")


def fed_forward(g, layer, x):
    y = g.linear(g.node("Relu", g.linear(x, f"{layer}.fc1")), f"{layer}.fc2")
    return g.normalised(g.node("Add", x, y), f"{layer}.final_layer_norm")


def write_detr(weights, path):
    g = Graph(weights)
    memory, places = features(g), g.constant(positions())
    for layer in (f"model.encoder.layers.{n}" for n in range(LAYERS)):
        memory = fed_forward(g, layer, attended(g, f"{layer}.self_attn", memory, places, memory, places))
    queries = weights["model.query_position_embeddings.weight"]
    x = np.zeros_like(queries)[None]
    for layer in (f"model.decoder.layers.{n}" for n in range(LAYERS)):
        x = attended(g, f"{layer}.self_attn", x, queries, x, queries)
        x = fed_forward(g, layer, attended(g, f"{layer}.encoder_attn", x, queries, memory, places))
    x = g.normalised(x, "model.decoder.layernorm")
    g.linear(x, "class_labels_classifier", name="logits")
    for n in range(2):
        x = g.node("Relu", g.linear(x, f"bbox_predictor.layers.{n}"))
    g.node("Sigmoid", g.linear(x, "bbox_predictor.layers.2"), name="pred_boxes")
    inputs = [
        helper.make_tensor_value_info("pixel_values", TensorProto.FLOAT, (1, 3, SIDE, SIDE)),
        helper.make_tensor_value_info("pixel_mask", TensorProto.INT64, (1, "height", "width")),
    ]
    outputs = [helper.make_tensor_value_info(n, TensorProto.FLOAT, None) for n in ("logits", "pred_boxes")]
    graph = helper.make_graph(g.nodes, "detr", inputs, outputs, g.constants)
    onnx.save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8), path)
