"""The materials of teeth, gums, tongue and cavity, with the mouth's ambient occlusion baked in.

Many viewers draw no shadows, and would light a molar or the throat as they do the lips.
"""

from functools import cache
from typing import TypeAlias

import numpy as np

from mien.compute.arrays import Floats, Pixels
from mien.fitting.rig.mouth.dental_arch import along_arch
from mien.fitting.rig.mouth.teeth import LOWER, MAPPED_LENGTH, MAPPED_RISE, UPPER, Jaw
from mien.fitting.rig.mouth.tongue import AT_REST, sections_at
from mien.geometry.image.raster import rasterize_uv
from mien.geometry.image.srgb import to_linear, to_srgb
from mien.geometry.smoothstep import smoothstep
from mien.head.material import Finish, Material
from mien.template import Template

Color: TypeAlias = tuple[int, int, int]

# In sRGB, as a well exposed photograph shows them.
ENAMEL = (238, 227, 213)
GUM, GUM_MARGIN = (194, 114, 116), (212, 144, 140)
TONGUE, TONGUE_COAT, TONGUE_UNDERSIDE = (182, 104, 106), (190, 124, 122), (156, 84, 92)
WET_LIP, LINING = (164, 88, 90), (140, 66, 66)
# In linear light, what multiplies the enamel's colour where dentine shows through it, where the
# dark mouth does, and between two crowns.
DENTINE, TRANSLUCENT, CREVICE = (0.97, 0.89, 0.76), (0.76, 0.79, 0.85), (0.62, 0.52, 0.46)
# The light is halved so many millimetres behind the incisors. What comes further has bounced off
# flesh, so each channel falls with its own power.
HALF_LIGHT = 22.0
REDDENING = (1.0, 1.17, 1.24)
ROW_TEXELS, TONGUE_TEXELS, CAVITY_TEXELS = (96, 512), (128, 256), 512


def mouth_materials(
    template: Template, enamel: Color = ENAMEL, exposure: float = 1.0
) -> dict[str, Material]:
    """`mouth`, `teeth`, `gums` and `tongue`. The flesh is `exposure` times its usual light."""

    def flesh(light: Floats, roughness: float, gloss: float, enclosure: float) -> Material:
        # The image holds part of the shade, so the renderer is asked for less.
        finish = Finish(scatter=0.8, gloss=gloss, enclosure=enclosure, contact=0.85)
        texture, dulled = to_srgb(exposure * light), _roughness_map(light, roughness)
        return Material(roughness=1.0, texture=texture, finish=finish, roughness_map=dulled)

    teeth = Material(
        roughness=1.0,
        texture=teeth_texture(enamel),
        finish=Finish(scatter=1.0, gloss=1.0, enclosure=0.35, contact=0.72),
        roughness_map=_roughness_map(np.vstack([_crowns(UPPER), _crowns(LOWER)]), 0.22),
    )
    return {
        "mouth": flesh(_cavity(template), 0.6, 0.2, 0.1),
        "teeth": teeth,
        "gums": flesh(np.vstack([_gum(UPPER), _gum(LOWER)]), 0.35, 0.6, 0.2),
        "tongue": flesh(_tongue(), 0.38, 0.8, 0.7),
    }


def teeth_texture(enamel: Color = ENAMEL) -> Pixels:
    """The `teeth` material's image, given the sRGB colour of the middle of an upper incisor."""
    return to_srgb(_linear(enamel) * np.vstack([_crowns(UPPER), _crowns(LOWER)]))


def _occlusion(behind: Floats) -> Floats:
    """(..., 3) the share of light that arrives so many millimetres behind the incisors.

    It is the view factor of a round opening, which falls with the square of the distance.
    """
    share: Floats = (1 / (1 + (behind[..., None] / HALF_LIGHT) ** 2)) ** np.array(REDDENING)
    return share


def _roughness_map(light: Floats, wet: float) -> Pixels:
    """Wet in the light and matt in the shade, where a viewer with no shadows would put glints."""
    red = light[::2, ::2, 0]
    shaded = smoothstep(red / red.max(), 0.7, 0.1)
    levels: Pixels = np.rint(255 * (wet + (1 - wet) * shaded)).astype(np.uint8)
    return levels


def _unrolled(jaw: Jaw) -> tuple[Floats, Floats, Floats]:
    """For one jaw's texels: (W,) distances along the arch, (H, 1) rises, and (W, 3) occlusion."""
    down, across = ((np.arange(count) + 0.5) / count for count in ROW_TEXELS)
    distances = (2 * across - 1) * MAPPED_LENGTH
    behind = -along_arch(distances, jaw.inset)[0][:, 2]
    # The cheeks lie on the back teeth, which face away from the opening too.
    shade = _occlusion(behind) * _occlusion(behind / 2)
    return distances, np.interp(down, (0, 1), MAPPED_RISE)[:, None], shade


@cache
def _crowns(jaw: Jaw) -> Floats:
    """(H, W, 3) what multiplies the enamel's colour."""
    distances, rise, shade = _unrolled(jaw)
    places = np.minimum(jaw.places(distances), len(jaw.teeth) - 1e-6)
    distal, owners = 2 * (places % 1) - 1, places.astype(int)
    edges = np.choose(owners, [tooth.short + tooth.edge(distal) for tooth in jaw.teeth])
    chroma, table = np.array([(tooth.chroma, tooth.table) for tooth in jaw.teeth])[owners].T
    from_edge, from_gum = rise - edges, jaw.gum_line(distances) - rise
    streaks = _noise(ROW_TEXELS, (9, 1.6))
    dentine = 0.45 * chroma + 0.85 * smoothstep(from_gum, 6.5, -0.5) + 0.03 * streaks
    thin = smoothstep(from_edge + 0.25 * streaks, 2.6, 0.2) * (table < 0.5) * (1 - 0.6 * chroma)
    crevice = 0.55 * smoothstep(np.abs(distal), 0.75, 1.05) + 0.4 * smoothstep(from_gum, 1.2, -0.3)
    crevice += (table > 0.5) * smoothstep(from_edge, -0.8, -2.8)
    light: Floats = shade * _tint(DENTINE, dentine) * _tint(TRANSLUCENT, thin)
    return light * _tint(CREVICE, crevice)


@cache
def _gum(jaw: Jaw) -> Floats:
    distances, rise, shade = _unrolled(jaw)
    margin = smoothstep(rise - jaw.gum_line(distances), 3.0, 0.3)
    under_lip = 1 - 0.8 * smoothstep(rise, 10.5, 17.5) + 0.015 * _noise(ROW_TEXELS, (2, 2))
    light: Floats = _mix(_linear(GUM), _linear(GUM_MARGIN), margin) * shade * under_lip[..., None]
    return light


@cache
def _tongue() -> Floats:
    turns, along = (np.linspace(0, 1, count) for count in TONGUE_TEXELS)
    turns, depths = turns[:, None], sections_at(AT_REST, along)[:, 1]
    mottle, papillae = _noise(TONGUE_TEXELS, (4, 9)), _noise(TONGUE_TEXELS, (0.6, 1.0))
    coat = smoothstep(turns, 0.4, 0.1) * smoothstep(along, 0, 0.25) * (0.8 + 0.15 * mottle)
    underside = smoothstep(turns, 0.45, 0.75) * smoothstep(along, 0, 0.05)
    color = _mix(_linear(TONGUE), _linear(TONGUE_COAT), coat)
    color = _mix(color, _linear(TONGUE_UNDERSIDE), underside)
    groove = 0.22 * np.exp(-turns / 0.035) * smoothstep(along, 0.03, 0.2)
    grain = 1 - groove + 0.07 * papillae * (1 - underside) * smoothstep(along, 0, 0.04)
    throat = smoothstep(along, 0.9, 0.2)
    shade = _occlusion(0.75 * (depths[0] - depths)) * (0.05 + 0.72 * throat[:, None])
    return color * grain[..., None] * shade


def _cavity(template: Template) -> Floats:
    """Wet and pink where it meets the lips, and nearly black in the throat."""
    inside = template.regions["mouth_cavity"][template.triangles].any(axis=1)
    owners, weights = rasterize_uv(template.corner_uv[inside], CAVITY_TEXELS)
    corners = template.vertices[template.triangles[inside][owners[owners >= 0]]]
    points = np.einsum("sc,scd->sd", weights[owners >= 0], corners)
    rim = template.vertices[template.openings["mouth"].rim]
    from_lips = 1000 * np.linalg.norm(points[:, None] - rim, axis=2).min(axis=1)
    behind = 1000 * (rim[:, 2].max() - points[:, 2])
    light = np.tile(_linear(WET_LIP), (CAVITY_TEXELS, CAVITY_TEXELS, 1))
    lining = 0.7 * _linear(LINING) * _occlusion(behind)
    light[owners >= 0] = _mix(lining, _linear(WET_LIP), smoothstep(from_lips, 8, 1))
    return light


def _linear(color: Color) -> Floats:
    return to_linear(np.array(color, np.uint8))


def _mix(first: Floats, second: Floats, shares: Floats) -> Floats:
    return first + shares[..., None] * (second - first)


def _tint(color: tuple[float, float, float], amounts: Floats) -> Floats:
    tint: Floats = np.array(color) ** amounts[..., None]
    return tint


def _noise(shape: tuple[int, int], blur: tuple[float, float]) -> Floats:
    """Gaussian noise of unit deviation, blurred over so many texels down and across."""
    from scipy.ndimage import gaussian_filter

    noise: Floats = gaussian_filter(np.random.default_rng(0).normal(size=shape), blur, mode="wrap")
    return noise / float(noise.std())
