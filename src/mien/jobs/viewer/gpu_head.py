"""A head as GPU buffers. The GPU shows the last exact Frame, and extrapolates towards the next.

It extrapolates by a change of the *pose vector*: the weights of the rig's shapes, and then the
rotation vectors of the joints. Shapes are sent for the control mesh only, and each finer vertex
follows the three control vertices about it.
"""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from mien.animation import joint_rotations, morph_weights, rigged
from mien.animation.anatomy import has_anatomy
from mien.animation.posing import Poser
from mien.animation.tears import Tears
from mien.animation.tears.water_mesh import WATER
from mien.animation.wrinkles.chart import skin_chart
from mien.compute.arrays import Floats, Ints
from mien.export.model.seams import CutMesh, cut_at_seams
from mien.geometry.mesh.displaced_subdivision import build_levels, refine_corners
from mien.head import (
    BODY,
    Frame,
    Head,
    JointWeights,
    Mesh,
    part_weights,
    skeleton_of,
    skin_weights,
)
from mien.head.height_tiles import Tile
from mien.jobs.previews.preview import error_colors
from mien.jobs.viewer.shader_settings import material_entry
from mien.jobs.viewer.shape_table import ShapeTable
from mien.performance import Pattern
from mien.render import Camera
from mien.render.bump import slopes_and_depths, without_relief
from mien.render.pictures import framed_points
from mien.render.scene import neck_cap

PATCHES = ("skin", "mouth")


class GpuHead:
    """One head for one viewer. It remembers which wrinkles that viewer has been sent."""

    def __init__(self, head: Head) -> None:
        self.head, self._rigged = head, rigged(head)
        self._skeleton = skeleton_of(head)
        self._level = len(head.skin.detail)
        self._patterns: Mapping[str, Pattern] = {}
        self._poser = Poser(head)
        self._rest = self._poser.frame({}).meshes
        self._cuts = {
            n: cut_at_seams(mesh) for n, mesh in self._rest.items() if mesh.triangles.size
        }
        self._tiles: dict[Tile, int] = {}

    def description(self, errors: Floats | None = None) -> dict[str, Any]:
        """All that no pose changes. `errors` are a Fit's."""
        table = ShapeTable.of(self._rigged)
        meshes = {
            name: _geometry(cut)
            | {"name": name, "material": material_entry(self.head.materials[name])}
            | {"extent": "bust" if name == BODY else None}
            for name, cut in self._cuts.items()
        }
        for name, links in self._links(table, errors).items():
            meshes[name] |= links
        bodiless = {name: mesh for name, mesh in self._rest.items() if name != BODY}
        caps = [
            _geometry(cut := cut_at_seams(mesh))
            | _binding(JointWeights.rigid(0, len(cut.source)))
            | {"material": material_entry(mesh.material)}
            | {"extent": "head" if BODY in self._rest else None}
            for mesh in neck_cap(bodiless).values()
        ]
        return {
            "meshes": [*meshes.values(), *caps],
            "water": material_entry(WATER),
            "shapes": table.rows,
            "shapeStarts": table.starts.astype(np.float32),
            "shapeCount": len(self._rigged.skin.shapes),
            "pivots": self._skeleton.places.tolist(),
            "jointParents": self._skeleton.parents,
            "cameras": {
                extent: asdict(Camera.framing(framed_points(Frame(shown))))
                for extent, shown in (("head", bodiless), ("bust", self._rest))
            },
        }

    def pose_vector(self, channels: Mapping[str, float]) -> Floats:
        """(S + 3 J,) for a pose. Muscles count as the shapes most like them."""
        weights, turns = morph_weights(self.head, channels), joint_rotations(channels)
        joints = Rotation.from_quat([turns.get(n, (0, 0, 0, 1)) for n in self._skeleton.names])
        shapes = [weights.get(name, 0.0) for name in self._rigged.skin.shapes]
        return np.append(shapes, joints.as_rotvec())

    def use_patterns(self, patterns: Mapping[str, Pattern]) -> None:
        if patterns != self._patterns:
            self._patterns, self._poser = patterns, Poser(self.head, patterns=patterns)

    def frame(
        self, channels: Mapping[str, float], time: float = 0.0, tears: Tears | None = None
    ) -> dict[str, Any]:
        """The Frame of `pose`, in the order of `description`."""
        frame = self._poser.wetted(self._poser.frame(channels, time), channels, tears)
        relief = frame.meshes["skin"].relief
        return {
            "poseVector": self.pose_vector(channels),
            "meshes": [_moved(frame.meshes[name], cut.source) for name, cut in self._cuts.items()],
            "wrinkles": [self._wrinkle(*layer) for layer in relief.tiles] if relief else [],
            "water": _water(frame, self._skeleton.skull) if "tears" in frame.meshes else None,
        }

    def _links(self, table: ShapeTable, errors: Floats | None) -> dict[str, dict[str, Any]]:
        """For each mesh, what its vertices follow. The skin also has what is drawn on it."""
        skin, links = self.head.skin, {}
        bound = skin_weights(self.head, self._level)
        corners = refine_corners(np.tile(np.eye(3), (len(skin.triangles), 1, 1)), self._level)
        owners = np.arange(len(corners)) // 4**self._level
        for name in filter(self._cuts.__contains__, PATCHES):
            cut, own = self._cuts[name], skin.in_mouth[owners] == (name == "mouth")
            parents, shares = np.empty((2, len(cut.source), 3))
            parents[cut.triangles] = skin.triangles[owners[own], None]
            shares[cut.triangles] = corners[own]
            links[name] = {"parents": parents, "shares": shares, **_binding(bound, cut.source)}
            if name == "skin":
                links[name] |= self._markings(cut, corners[own], errors)
        for piece, (name, bound) in enumerate(part_weights(self.head).items(), start=1):
            if name in self._cuts:
                source = self._cuts[name].source
                links[name] = _binding(bound, source) | {
                    "piece": np.full(len(source), float(piece)),
                    "parents": np.outer(table.places[name][source], np.ones(3)),
                    "shares": np.tile([1.0, 0.0, 0.0], (len(source), 1)),
                }
        return links

    def _markings(self, cut: CutMesh, corners: Floats, errors: Floats | None) -> dict[str, Any]:
        markings: dict[str, Any] = {"wires": _control_edges(cut.triangles, corners)}
        if has_anatomy(self.head):
            levels = build_levels(self.head.skin.triangles, self._level)
            markings["chart"] = skin_chart(self.head, levels)[cut.source]
        if errors is not None:
            markings["tint"] = error_colors(1000 * errors)[cut.source]
        return markings

    def _wrinkle(self, tile: Tile, weight: float) -> dict[str, Any]:
        new = {} if tile in self._tiles else {"tile": _tile_entry(tile)}
        return {"id": self._tiles.setdefault(tile, len(self._tiles)), "weight": float(weight)} | new


def _geometry(cut: CutMesh) -> dict[str, Any]:
    return {"position": cut.vertices, "normal": cut.normals, "uv": cut.uv, "index": cut.triangles}


def _binding(weights: JointWeights, rows: Ints | slice = slice(None)) -> dict[str, Any]:
    own = weights.padded(rows)
    return {"joints": own.joints.astype(np.uint8), "weights": own.weights}


def _moved(mesh: Mesh, source: Ints) -> dict[str, Floats]:
    normals = without_relief(mesh).normals
    moved = {"position": mesh.vertices.take(source, 0), "normal": normals.take(source, 0)}
    return moved | _colors(mesh, source)


def _colors(mesh: Mesh, source: Ints) -> dict[str, Any]:
    """As the shaders' `absorbed`. WebGL's value for a missing attribute then stands for white."""
    if mesh.colors is None:
        return {}
    absorbed = np.abs(np.array([1, 1, 1, 0], np.float32) - mesh.colors.take(source, 0))
    return {"absorbed": np.rint(255 * absorbed).astype(np.uint8)}


def _control_edges(triangles: Ints, corners: Floats) -> Ints:
    """(E, 2) the fine edges along control edges, from (T, 3, 3) barycentric corners."""
    along = ((corners == 0) & (np.roll(corners, -1, axis=1) == 0)).any(axis=2)
    edges = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=2)[along]
    return np.unique(np.sort(edges, axis=1), axis=0)


def _tile_entry(tile: Tile) -> dict[str, Any]:
    return {
        "corner": [float(side) for side in tile.corner],
        "step": tile.step,
        "size": tile.heights.shape[::-1],
        "texels": np.pad(slopes_and_depths(tile), ((0, 0), (0, 0), (0, 1))).astype(np.float16),
    }


def _water(frame: Frame, skull: int) -> dict[str, Any]:
    """The tears, with the normal of the skin beneath each vertex. A coarser level will do."""
    cut, skin = cut_at_seams(frame.meshes["tears"]), without_relief(frame.meshes["skin"])
    coarser = KDTree(skin.vertices[: len(skin.vertices) // 4], balanced_tree=False)
    beneath = {"beneath": skin.normals[coarser.query(cut.vertices)[1]]}
    own = beneath | _colors(frame.meshes["tears"], cut.source)
    return _geometry(cut) | own | _binding(JointWeights.rigid(skull, len(cut.source)))
