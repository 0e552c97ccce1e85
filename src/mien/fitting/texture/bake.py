"""Bake the skin's texture: transfer the scan's colours, mask doubtful ones, inpaint the rest."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from mien.compute.arrays import Floats, Pixels
from mien.fitting.registration.segmentation import PLAIN_HAIR
from mien.fitting.texture.canvas import Canvas, Spots, lay, mix
from mien.fitting.texture.color_confidence import clear_of_hair, color_confidence
from mien.fitting.texture.color_transfer import Source, color_source, masked
from mien.fitting.texture.delighting import Lighting
from mien.fitting.texture.hair_paint import grow_hair, is_covered, under_fringe
from mien.fitting.texture.inpainting import SHADE_FADE, inpaint, poisson_extend
from mien.fitting.texture.lid_paint import lid_tints
from mien.fitting.texture.occlusion import Occlusion
from mien.fitting.texture.palette import Palette, read_palette
from mien.fitting.texture.procedural_skin import BLUSH, TONE, procedural_skin
from mien.geometry.mesh.displaced_subdivision import Level, build_levels, displaced
from mien.geometry.smoothstep import smoothstep
from mien.scan.scan import Scan
from mien.template.template import Template

FADE = 0.003  # Over which the colours beside kept hair come to be taken.
EDGE = 0.01  # A backdrop's colour may reach this far from the scan's edge.
TORN = 0.06  # Further than this from where the scan ends, a gap is only skin hidden by hair.
MIRROR_GRIP = 0.005  # Larger differences between the two sides are light, and smaller are marks.
PLAIN_LEVELS = 2  # Fine enough for the lash lines, which are painted by the vertex.


def paint_skin(
    scan: Scan,
    scan_to_head: Floats,
    template: Template,
    control: Floats,
    surface: Floats,
    levels: Sequence[Level],
    landmarks: Floats,
    expression: Mapping[str, float],
    size: int = 2048,
    bald: bool = False,
    occlusion: Occlusion | None = None,
    lighting: Lighting | None = None,
) -> Pixels:
    """Bake the (size, size, 3) texture of a fitted head; a plain skin if the scan has no colour.

    Args:
        scan: As it was read.
        scan_to_head: (4, 4) similarity.
        template: Whose texture coordinates are painted.
        control: (N, 3) in head space and the scan's expression.
        surface: (V, 3) the last of the levels, likewise.
        levels: From `control` to `surface`.
        landmarks: (68, 3) likewise.
        expression: The scan's ARKit weights.
        size: Texels along a side.
        bald: Whether to paint skin where the scan has hair.
        occlusion: What hides the skin in the scan.
        lighting: What to take out of the scan's colours.
    """
    canvas = Canvas(template, control, levels, surface)
    if source := color_source(scan, scan_to_head, canvas, occlusion.further if occlusion else 0.0):
        source = masked(source, occlusion.hidden) if occlusion else source
        source = lighting.removed_from(source) if lighting else source
        return paint_from(source, canvas, landmarks, expression, size, bald, occlusion)
    haired = occlusion is not None and occlusion.hair_color is not None
    return plain_skin(template, control, landmarks, size, haired=haired)


def paint_from(
    source: Source,
    canvas: Canvas,
    landmarks: Floats,
    expression: Mapping[str, float],
    size: int,
    bald: bool = False,
    occlusion: Occlusion | None = None,
) -> Pixels:
    """As `paint_skin`, from any source of colour."""
    colors, found = source(canvas.vertex_spots)
    palette = read_palette(canvas, colors, found > 0)
    if palette is None:
        return plain_skin(canvas.template, canvas.control, landmarks, size)
    hair = occlusion.hair_color if occlusion else None
    if palette.hair is None and hair is not None and not palette.like_skin(hair[None]):
        palette = replace(palette, hair=hair)
    confidence = color_confidence(canvas, colors, found > 0, palette, expression)
    if occlusion:
        neck = occlusion.bare_neck & (canvas.region("face") < 0.5)
        inland = canvas.distance_from(found == 0, EDGE) >= EDGE
        whole = canvas.distance_from((found == 0) & ~occlusion.covered, TORN) >= TORN
        sure = neck & inland | occlusion.beside_hair & (inland | whole | ~under_fringe(canvas))
        sure &= (found > 0) & (canvas.region("eyelids") < 0.1)
        sure &= (canvas.region("ear") < 0.1) | palette.like_skin(colors)
        confidence = np.maximum(confidence, smoothstep(canvas.distance_from(~sure, FADE), 0, FADE))
    if bald:
        confidence *= clear_of_hair(canvas, colors, palette)
        palette = replace(palette, hair=None)
    return _bake(canvas, source, palette, landmarks, colors, confidence, size)


def plain_skin(
    template: Template,
    control: Floats,
    landmarks: Floats,
    size: int = 2048,
    tone: tuple[int, int, int] = TONE,
    haired: bool = False,
) -> Pixels:
    """A (size, size, 3) skin of an sRGB tone for (N, 3) control vertices and (68, 3) landmarks."""
    levels = build_levels(template.triangles, PLAIN_LEVELS)
    canvas = Canvas(template, control, levels, displaced(control.astype(float), levels, ()))
    skin = procedural_skin(canvas, landmarks, np.array(tone, float))
    scalp = (canvas.region("scalp") > 0.5) & (haired or is_covered(canvas))
    hair, lids = grow_hair(canvas, np.array(PLAIN_HAIR), scalp), lid_tints(canvas)
    return canvas.paint(lambda spots: hair.over(skin(spots) * spots.read(lids), spots), size)


def _bake(
    canvas: Canvas,
    source: Source,
    palette: Palette,
    landmarks: Floats,
    colors: Floats,
    confidence: Floats,
    size: int,
) -> Pixels:
    """Composite inpainting, mirrored colour where this side has none, and the scan's own."""
    mirror = canvas.mirror
    borrowed = confidence[mirror] * (1 - confidence)
    known = confidence + borrowed
    gains = _mirror_gains(canvas, palette, colors, confidence)
    both_sides = mix(colors, colors[mirror] * gains, borrowed / np.maximum(known, 1e-9))
    tone = palette.skin / np.sqrt(BLUSH)  # It was read on the cheeks.
    skin = procedural_skin(canvas, landmarks, tone)
    paint = inpaint(canvas, skin, palette, both_sides, known)
    opacities, lids = confidence.astype(np.float32), lid_tints(canvas)

    def coat(spots: Spots, mirrored: bool, beneath: Callable[[Spots], Floats]) -> Floats:
        """Colours at the spots: the scan's, over what shows through it."""
        places = Spots(mirror.take(spots.corners), spots.weights) if mirrored else spots
        opacity, colors = places.read(opacities), np.zeros((len(spots), 3), np.float32)
        shown = np.flatnonzero(opacity > 0.004)
        scanned, found = source(places[shown])
        if mirrored:
            scanned = scanned * spots[shown].read(gains)
        lay(colors, shown, scanned, np.ones(len(shown), np.float32))
        opacity[shown] *= found
        thin = np.flatnonzero(opacity < 0.996)
        lay(colors, thin, beneath(spots[thin]), 1 - opacity[thin])
        return colors

    def undercoats(spots: Spots) -> Floats:
        return coat(spots, True, paint)

    return canvas.paint(lambda spots: coat(spots, False, undercoats) * spots.read(lids), size)


def _mirror_gains(canvas: Canvas, palette: Palette, colors: Floats, confidence: Floats) -> Floats:
    """(V, 3) factors that bring the other side's skin to this side's light, where they meet."""
    skin = confidence * (palette.hairiness(colors) < 0.5)
    ratios = np.log((colors + 1) / (colors[canvas.mirror] + 1))
    fade = np.full(len(canvas.control), SHADE_FADE)
    shades = poisson_extend(canvas, ratios, skin * skin[canvas.mirror], fade, MIRROR_GRIP)
    return np.exp(shades).astype(np.float32)
