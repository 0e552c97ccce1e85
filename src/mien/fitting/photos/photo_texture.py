"""Texture the head from the front photograph, the profile, and the profile's mirror image."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.assembly import SKIN_ROUGHNESS
from mien.fitting.photos.matte import Matte
from mien.fitting.photos.projection import project_photographs
from mien.fitting.rig import Rig, eye_texture
from mien.fitting.texture import read_eyes
from mien.fitting.texture.bake import paint_from
from mien.fitting.texture.canvas import Canvas, Spots
from mien.fitting.texture.color_transfer import Source
from mien.fitting.texture.palette import DIM, HUE_RANGE, read_palette
from mien.geometry.pinhole import Pinhole
from mien.geometry.smoothstep import smoothstep
from mien.head.head import Material
from mien.scan import Scan
from mien.scan.inputs.photograph import Photograph
from mien.template.ibug import landmarks_on

GREY = 3  # Levels between the channels of a photograph that has no colour.
GLOSS, GLOSS_REMOVED = 1.2, 0.85  # Hair this much lighter than usual shines; so much of that goes.


def colour_head(
    canvas: Canvas,
    views: Sequence[tuple[Photograph, Pinhole, Matte]],
    rig: Rig,
    expression: Mapping[str, float],
    size: int,
    ear_found: bool,
) -> dict[str, Material]:
    """Every material of the head, from the front view and the profile."""
    layers = project_photographs(canvas, views, size, ear_found)

    def source(spots: Spots) -> tuple[Floats, Floats]:
        total, colors = np.zeros(len(spots), np.float32), np.zeros((len(spots), 3), np.float32)
        for layer in layers:
            weights = spots.read(layer.weights)
            some = np.flatnonzero(weights > 0)
            colors[some] += weights[some, None] * layer.colors(spots[some])
            total += weights
        return (colors / np.maximum(total, 1e-12)[:, None]).clip(0, 255), 1.0 * (total > 1e-9)

    texture = paint_from(
        _without_gloss(source, canvas), canvas, landmarks_on(canvas.vertices), expression, size
    )
    materials = {"skin": Material(roughness=SKIN_ROUGHNESS, texture=texture), **rig.materials}
    eyes = _about_eyes(*views[0][:2], rig)
    seen = read_eyes(eyes, np.eye(4), canvas.template, canvas.control, expression)
    eyeball = eye_texture(seen.iris, seen.sclera)
    if np.ptp(views[0][0].pixels[::8, ::8], axis=2).max() <= GREY:
        eyeball = eyeball.mean(axis=2, keepdims=True).repeat(3, axis=2).astype(np.uint8)
    return materials | {"eyes": replace(materials["eyes"], texture=eyeball)}


def _without_gloss(source: Source, canvas: Canvas) -> Source:
    """The source with grey highlights on hair dimmed. They would not move with the light."""
    colors, found = source(canvas.vertex_spots)
    palette = read_palette(canvas, colors, found > 0)
    if palette is None or palette.hair is None:
        return source
    scalp = smoothstep(canvas.region("scalp"), 0.5, 1).astype(np.float32)
    brightest = GLOSS * (palette.hair.mean() + DIM)

    def matt(spots: Spots) -> tuple[Floats, Floats]:
        (colors, found), on_scalp = source(spots), spots.read(scalp)
        hair = np.flatnonzero(on_scalp > 0)
        ratios = np.log((colors[hair] + DIM) / (palette.skin + DIM))
        grey = smoothstep(ratios[:, 2] - ratios[:, 0], HUE_RANGE, 2 * HUE_RANGE) * on_scalp[hair]
        excess = np.maximum((colors[hair].mean(axis=1) + DIM) / brightest, 1)
        colors[hair] /= (excess ** (GLOSS_REMOVED * grey))[:, None]
        return colors, found

    return matt


def _about_eyes(photograph: Photograph, camera: Pinhole, rig: Rig) -> Scan:
    """Coloured points on a plane through each iris, as a scanner might have seen them."""
    steps = np.linspace(-1.2, 1.2, 72)
    plane = np.stack(np.meshgrid(steps, steps, [0.85]), axis=-1).reshape(-1, 3)
    points = (rig.eye_centres[:, None] + rig.eye_radius * plane).reshape(-1, 3)
    return Scan(points, colors=photograph.colors(camera.project(points)).round().astype(np.uint8))
