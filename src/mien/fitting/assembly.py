"""Rig and colour a fitted skin, and put it together as a Head."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from mien.fitting.mould import region
from mien.fitting.rig import Rig, eye_texture
from mien.fitting.texture import eye_colors, paint_skin
from mien.geometry.arrays import Floats
from mien.geometry.hierarchy import Level
from mien.head.head import Head, Material, Skin
from mien.scan import Scan
from mien.template import load_template
from mien.template.landmarks import landmark_places, landmarks_on

SKIN_ROUGHNESS = 0.6


@dataclass(frozen=True, eq=False)
class Scanned:
    """A fitted skin in head space, at its true size and in the scan's expression.

    Attributes:
        scan_to_head: From the scan's own coordinates.
        control: (N, 3).
        levels: Its subdivisions.
        detail: Offsets for each of them.
        surface: (V, 3) the finest one.
        expression: ARKit weights by name.
    """

    scan_to_head: Floats
    control: Floats
    levels: tuple[Level, ...]
    detail: tuple[Floats, ...]
    surface: Floats
    expression: Mapping[str, float]


def paint(scan: Scan, skin: Scanned, rig: Rig, size: int) -> dict[str, Material]:
    """Every material of the head, in the scan's colours where it has them."""
    template, placed, pose = load_template(), skin.scan_to_head, skin.expression
    marks = landmarks_on(skin.surface)
    texture = paint_skin(
        scan, placed, template, skin.control, skin.surface, skin.levels, marks, pose, size
    )
    materials = {"skin": Material(roughness=SKIN_ROUGHNESS, texture=texture), **rig.materials}
    eyes = eye_colors(scan, placed, rig.eye_centres, rig.eye_radius, template, skin.control, pose)
    if eyes != (None, None):
        materials["eyes"] = replace(materials["eyes"], texture=eye_texture(*eyes))
    return materials


def assemble_head(scanned: Scanned, rig: Rig, materials: Mapping[str, Material]) -> Head:
    template = load_template()
    skin = Skin(
        vertices=rig.neutral,
        triangles=template.triangles,
        corner_uv=template.corner_uv,
        in_mouth=region("mouth_cavity")[template.triangles].min(axis=1) > 0.5,
        detail=scanned.detail,
        shapes=rig.shapes,
        generic=template.vertices,
        regions=template.regions,
        loops=template.loops,
    )
    return Head(skin, rig.parts, materials, *landmark_places(), rig.eye_centres, rig.eye_radius)
