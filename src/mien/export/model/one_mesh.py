"""Join a Body's meshes into one, as USD and FBX hold it."""

from collections.abc import Mapping

import numpy as np

from mien.export.model.model import Body, Morph


def first_rows(body: Body) -> tuple[dict[str, int], dict[str, int]]:
    """Where each mesh's vertices start in the body, and the same without those that share them."""
    shared: dict[int, int] = {}
    owners, count = {}, 0
    for name, mesh in body.meshes.items():
        if id(mesh.vertices) not in shared:
            owners[name] = shared[id(mesh.vertices)] = count
            count += len(mesh.vertices)
    return {name: shared[id(mesh.vertices)] for name, mesh in body.meshes.items()}, owners


def joined_morph(morphs: Mapping[str, Morph], firsts: Mapping[str, int]) -> Morph:
    """One shape of those meshes, in the rows of the whole."""
    rows = np.concatenate([morphs[name].rows + first for name, first in firsts.items()])
    if not len(rows):  # Importers drop a shape that has no offsets, such as the silent viseme.
        return Morph(np.zeros(1, int), np.zeros((1, 3)), np.zeros((1, 3)))
    parts = [morphs[name] for name in firsts]
    return Morph(rows, np.vstack([p.travel for p in parts]), np.vstack([p.turn for p in parts]))
