"""Attention Mesh (Grishchenko et al. 2020): face landmarks with finer lips, lids and irises.

LiteRT lacks the model's three custom operators. So its graph is cut into the trunk before them and
the branches between them, and the operators, which crop the trunk's features around the lips and
eyes and map the branches' points back, are done in NumPy.
"""

from copy import copy
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.template import model_path
from mien.vision.networks import LANDMARK_SIZE, Network

LANDMARKS = 478
STRIDE = 4  # Pixels of the picture to a cell of the trunk's features.
LID_POINTS = 16  # An eye's first points are its lids, whose mean depth the iris takes.
TRUNK_OUTPUTS = ("output_mesh", "conv_faceflag", "p_re_lu_3")


@dataclass(frozen=True, eq=False)
class _Region:
    """The landmarks that a branch refines, the two that set its crop level, and the crop's size."""

    landmarks: Ints
    corners: tuple[int, int]
    margins: Floats
    cells: int

    def crop(self, mesh: Floats) -> tuple[Floats, Floats]:
        """The (2,) origin and (2, 2) steps across and down of the crop, in the mesh's units."""
        across = mesh[self.corners[1], :2] - mesh[self.corners[0], :2]
        angle = np.arctan2(across[1], across[0])
        axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        level = mesh[self.landmarks, :2] @ axes.T
        low, high = level.min(axis=0), level.max(axis=0)
        sides = self.margins * (high - low)
        return (low + high - sides) / 2 @ axes, axes * (sides / self.cells)[:, None]


def detect_refined_landmarks(picture: Floats) -> tuple[Floats, float]:
    """(478, 3) landmarks and log odds, in the picture and the axes of `detect_landmarks`."""
    trunk, branches, regions = _model()
    mesh, presence, features = trunk.run(picture)
    mesh = mesh.reshape(-1, 3).astype(float)
    crops = [region.crop(mesh / STRIDE) for region in regions]
    lips, *eyes = branches.run(
        *(_warped(features[0], *crop, r.cells) for crop, r in zip(crops, regions, strict=True))
    )
    irises = []
    for region, (origin, steps), parts in zip(
        regions, crops, ([lips], eyes[:2], eyes[2:]), strict=True
    ):
        refined, *iris = (STRIDE * origin + part.reshape(-1, 2) @ steps for part in parts)
        mesh[region.landmarks, :2] = refined
        depth = mesh[region.landmarks[:LID_POINTS], 2].mean()
        irises += [np.insert(points, 2, depth, axis=1) for points in iris]
    places = np.vstack([mesh, *irises]) * (2 / LANDMARK_SIZE) - (1, 1, 0)
    return places * (1, -1, -1), float(presence.item())


def _warped(features: Floats, origin: Floats, steps: Floats, cells: int) -> Floats:
    """(cells, cells, C) bilinear samples of square features at cell centres, and 0 outside."""
    rows, columns = np.indices((cells, cells))[..., None] + 0.5
    places, last = origin - 0.5 + columns * steps[0] + rows * steps[1], len(features) - 1
    inside = ((places >= 0) & (places <= last)).all(axis=-1, keepdims=True)
    corner = places.clip(0, last - 1).astype(int)
    x, y = corner[..., 0], corner[..., 1]
    right, down = np.split((places - corner).astype(np.float32), 2, axis=-1)
    top, bottom = (features[r, x] * (1 - right) + features[r, x + 1] * right for r in (y, y + 1))
    return np.asarray((top * (1 - down) + bottom * down) * inside)


@cache
def _model() -> tuple[Network, Network, list[_Region]]:
    from ai_edge_litert.schema_py_generated import ModelT
    from flatbuffers import flexbuffers

    model = ModelT.InitFromPackedBuf(model_path("face_landmark_with_attention").read_bytes(), 0)
    graph = model.subgraphs[0]

    def operators(name: bytes) -> list[Any]:
        codes = model.operatorCodes
        return [each for each in graph.operators if codes[each.opcodeIndex].customCode == name]

    regions = []
    for operator in operators(b"Landmarks2TransformMatrix"):
        options = flexbuffers.Loads(bytes(operator.customOptions))
        corners = options["left_rotation_idx"], options["right_rotation_idx"]
        margins = np.array([options["scale_x"], options["scale_y"]])
        subset = np.array(options["subset_idxs"])
        regions.append(_Region(subset, corners, margins, options["output_width"]))
    tensors = {tensor.name.decode(): index for index, tensor in enumerate(graph.tensors)}
    trunk = _between(model, list(graph.inputs), [tensors[name] for name in TRUNK_OUTPUTS])
    branches = _between(
        model,
        [operator.outputs[0] for operator in operators(b"TransformTensorBilinear")],
        [operator.inputs[0] for operator in operators(b"TransformLandmarks")],
    )
    return trunk, branches, regions


def _between(model: Any, inputs: list[int], outputs: list[int]) -> Network:
    """The part of a model that makes some of its tensors from others."""
    from flatbuffers import Builder

    part, graph = copy(model), copy(model.subgraphs[0])
    needed, kept = set(outputs), []
    for operator in reversed(graph.operators):
        if needed.intersection(operator.outputs).difference(inputs):
            needed.update(operator.inputs)
            kept.append(operator)
    graph.inputs, graph.outputs, graph.operators = inputs, outputs, kept[::-1]
    part.subgraphs = [graph]
    builder = Builder()
    builder.Finish(part.Pack(builder), file_identifier=b"TFL3")
    return Network(bytes(builder.Output()))
