"""Put a fitted skin, its rig and its colours together as a Head."""

from dataclasses import replace

from mien.fitting.mould import region
from mien.fitting.rig import Rig, eye_texture
from mien.geometry.arrays import Floats, Pixels
from mien.head.head import Head, Material, Skin
from mien.template import load_template
from mien.template.landmarks import landmark_places

SKIN_ROUGHNESS = 0.6
Color = tuple[int, int, int]


def assemble_head(
    rig: Rig, detail: tuple[Floats, ...], texture: Pixels, eyes: tuple[Color | None, Color | None]
) -> Head:
    """`eyes` holds the colours of the iris and the sclera, where the scan shows them."""
    template = load_template()
    skin = Skin(
        vertices=rig.neutral,
        triangles=template.triangles,
        corner_uv=template.corner_uv,
        in_mouth=(region("mouth_cavity")[template.triangles] > 0.5).all(axis=1),
        detail=detail,
        shapes=rig.shapes,
        generic=template.vertices,
        regions=template.regions,
        loops=template.loops,
    )
    materials = {"skin": Material(roughness=SKIN_ROUGHNESS, texture=texture), **rig.materials}
    if eyes != (None, None):
        materials["eyes"] = replace(materials["eyes"], texture=eye_texture(*eyes))
    return Head(skin, rig.parts, materials, *landmark_places(), rig.eye_centres, rig.eye_radius)
