"""Colour a fitted skin, and put it together with its rig as a Head."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from mien.choices import Hair
from mien.compute.arrays import Bools, Floats
from mien.fitting.core.proxy import region
from mien.fitting.registration.coarse_to_fine import LEVELS, FittedSkin
from mien.fitting.registration.model_fit import ModelFit
from mien.fitting.rig import Rig, build_rig, eye_texture, with_gaze
from mien.fitting.rig.mouth.mouth_materials import mouth_materials
from mien.fitting.texture import paint_skin, read_eyes
from mien.fitting.texture.canvas import LARGEST_KEPT, texels_of
from mien.fitting.texture.delighting import Lighting
from mien.fitting.texture.eye_color import ScannedEyes
from mien.fitting.texture.occlusion import find_occlusion
from mien.fitting.texture.roughness import roughness_map
from mien.fitting.texture.teeth_color import read_mouth
from mien.geometry.mesh.displaced_subdivision import build_levels
from mien.head.head import Head, Material, Part, Skin
from mien.scan import Scan
from mien.template import load_template
from mien.template.ibug import landmark_places, landmarks_on

SKIN_ROUGHNESS = 0.6
Shaped = TypeVar("Shaped", Skin, Part)


def prepare(texture_size: int) -> None:
    """Fill the caches of what depends on the template alone, and so need not wait for a fit."""
    template = load_template()
    if texture_size <= LARGEST_KEPT:
        texels_of(template, LEVELS, texture_size)
    build_levels(template.triangles, LEVELS)
    eye_texture()


def eyes_and_expression(scan: Scan, skin: FittedSkin) -> tuple[ScannedEyes, Mapping[str, float]]:
    """What the scan's colours show of its eyes, and the skin's expression with their gaze."""
    template, pose = load_template(), skin.expression
    eyes = read_eyes(scan, skin.scan_to_head, template, skin.control, pose)
    return eyes, with_gaze(template, skin.control, pose, eyes.irises) if eyes.irises else pose


def rig_skin(scan: Scan, skin: FittedSkin, eye_points: Floats) -> Rig:
    """The skin's rig, with the scan's own eyes, gaze and teeth where it shows them."""
    template, (eyes, pose) = load_template(), eyes_and_expression(scan, skin)
    mouth = read_mouth(scan, skin.scan_to_head, template, skin.control)
    rig = build_rig(template, skin.control, pose, eye_points, eyes.irises, mouth.incisor_edge)
    inside = mouth_materials(template, mouth.enamel, mouth.exposure)
    return replace(rig, materials=eyes.painted(rig.materials) | inside)


def paint(
    scan: Scan,
    model_fit: ModelFit,
    skin: FittedSkin,
    size: int,
    hair: Hair,
    lighting: Lighting | None,
) -> Material:
    """The skin's material, in the scan's colours where it has them."""
    template, placed, pose = load_template(), skin.scan_to_head, skin.expression
    landmarks = landmarks_on(skin.surface)
    fitted = (template, skin.control, skin.surface, skin.levels, landmarks, pose)
    surface, lumps = skin.surface / skin.size, model_fit.quality.lumps
    occlusion = find_occlusion(model_fit.labels, surface, lumps, keep=hair == "keep")
    texture = paint_skin(scan, placed, *fitted, size, hair == "ignore", occlusion, lighting)
    return Material(roughness=SKIN_ROUGHNESS, texture=texture, roughness_map=roughness_map())


def assemble_head(detail: tuple[Floats, ...], rig: Rig, materials: Mapping[str, Material]) -> Head:
    skin = replace(template_skin(), vertices=rig.neutral, detail=detail, shapes=rig.shapes)
    head = Head(skin, rig.parts, materials, *landmark_places(), rig.eye_centres, rig.eye_radius)
    shown = {name: min(float(weight), 1.0) for name, weight in rig.expression.items() if weight > 0}
    return replace(head, scan_expression=shown)


def template_skin() -> Skin:
    template = load_template()
    return Skin(
        vertices=template.vertices,
        triangles=template.triangles,
        corner_uv=template.corner_uv,
        in_mouth=mouth_triangles(),
        detail=(),
        shapes={},
        generic=template.vertices,
        regions=template.regions,
        loops=template.loops,
    )


def mouth_triangles() -> Bools:
    """(T,) which of the template's triangles line the mouth."""
    lining: Bools = region("mouth_cavity")[load_template().triangles].min(axis=1) > 0.5
    return lining


def enlarged(head: Head, factor: float) -> Head:
    """The head at another size. The rig and the paint are made for a human one."""

    def grown(mesh: Shaped) -> Shaped:
        shapes = {name: factor * offsets for name, offsets in mesh.shapes.items()}
        return replace(mesh, vertices=factor * mesh.vertices, shapes=shapes)

    skeleton = head.skeleton and head.skeleton.scaled(factor)
    return replace(
        head,
        skeleton=skeleton,
        skin=replace(grown(head.skin), detail=tuple(factor * d for d in head.skin.detail)),
        parts={name: grown(part) for name, part in head.parts.items()},
        eye_centres=factor * head.eye_centres,
        eye_radius=factor * head.eye_radius,
    )
