"""The light that a point of surface sends to the camera. Nothing here knows of triangles."""

import math
from dataclasses import astuple, dataclass

import numpy as np

from mien.geometry.arrays import Floats, Ints
from mien.geometry.jit import kernel
from mien.geometry.mesh import unit
from mien.render.lights import LIGHTS


@dataclass(frozen=True)
class Finish:
    """What a glTF material leaves unsaid.

    Attributes:
        scatter: From 0 to 1, how far light bleeds, reddening, past the edge of shade.
        gloss: Strength of the highlights; 1 is that of a clean dielectric.
        enclosure: The ambient exposure below which all light fades. Parts inside the head get
            none from the sides, so they darken faster than the skin does.
        contact: Deepens shadows. A lid's shadow on the eye is too thin for the shadow maps.
    """

    scatter: float = 0.0
    gloss: float = 0.6
    enclosure: float = 0.0
    contact: float = 1.0


FINISHES = {
    "skin": Finish(scatter=1.0, gloss=0.75),
    "mouth": Finish(scatter=0.6, gloss=0.5, enclosure=0.4),
    "gums": Finish(scatter=0.8, gloss=0.8, enclosure=0.6),
    "tongue": Finish(scatter=0.8, gloss=0.7, enclosure=0.8),
    "teeth": Finish(scatter=1.0, gloss=1.0, enclosure=0.6, contact=0.8),
    "eyes": Finish(scatter=1.0, gloss=0.1, enclosure=0.9, contact=1.9),
    "cornea": Finish(gloss=1.8, contact=0.75),
    "lashes": Finish(gloss=0.0),
}

SKY = (0.205, 0.205, 0.21)  # Ambient light from above.
GROUND = (0.12, 0.105, 0.095)  # And from below, warmed as if by the sitter's chest.
WRAP = (0.42, 0.24, 0.18)  # Red travels furthest under the skin.
BLEED = (0.45, 0.1, 0.0)  # And so glows at the edge of a shadow.
BOUNCE = (0.9, 0.3, 0.15)  # Light that comes off flesh into a crease or the mouth is red too.
BACK_FACE = (
    -0.15
)  # A smoothed normal turns from the camera a little at any outline, but not so far.
SHEEN = 0.3  # Of the room, reflected at a grazing angle.
HALO = 0.1  # About a light's image in a wet surface.
HAIR_GLOSS = 0.2
DARKEST_SHADE = 0.12  # Share of the ambient light that finds its way anywhere.
WET = 0.2  # Smoother surfaces mirror the lights.
DARKEST_SKIN = 0.09  # In linear red. Anything darker is hair, which would shine like a helmet.
REFLECTANCE = 0.04  # Of a dielectric seen head on.

_LIGHTS = np.array([(*unit(np.array(x.direction)), *x.color, x.radius, x.glint) for x in LIGHTS])


@dataclass(frozen=True, eq=False)
class Surface:
    """Points to shade, in the camera's space; all arrays are float32 but `kinds`.

    Attributes:
        positions: (S, 3).
        normals: (S, 3) of any length, on either side.
        exposures: (S, 3) share of each light that arrives; the first serves for ambient light too.
        colors: (S, 4) linear colour and opacity.
        kinds: (S,) index into the finishes.
    """

    positions: Floats
    normals: Floats
    exposures: Floats
    colors: Floats
    kinds: Ints


def finish_table(names: tuple[str, ...], roughnesses: list[float]) -> Floats:
    """(M, 5) the finishes of the materials with these names, and then their roughness."""
    return np.column_stack([[astuple(FINISHES.get(name, Finish())) for name in names], roughnesses])


def shade(surface: Surface, finishes: Floats) -> Floats:
    """(S, 3) linear light, premultiplied by opacity. Clear surfaces keep their highlights."""
    light = np.empty_like(surface.positions)
    _shade(
        surface.positions,
        surface.normals,
        surface.exposures,
        surface.colors,
        surface.kinds,
        finishes,
        _LIGHTS,
        light,
    )
    return light


@kernel
def _shade(
    positions: Floats,
    normals: Floats,
    exposures: Floats,
    colors: Floats,
    kinds: Ints,
    finishes: Floats,
    lights: Floats,
    light: Floats,
) -> None:
    for i in range(len(positions)):
        kind = kinds[i]
        scatter, gloss, enclosure = finishes[kind, 0], finishes[kind, 1], finishes[kind, 2]
        contact, rough = finishes[kind, 3], finishes[kind, 4]
        vx, vy, vz = _unit(-positions[i, 0], -positions[i, 1], -positions[i, 2])
        nx, ny, nz = _unit(normals[i, 0], normals[i, 1], normals[i, 2])
        to_view = nx * vx + ny * vy + nz * vz
        if to_view < BACK_FACE:
            nx, ny, nz, to_view = -nx, -ny, -nz, -to_view
        ambient = DARKEST_SHADE + (1 - DARKEST_SHADE) * exposures[i, 0]
        red, green, blue = _ambient(ny, ambient, scatter)
        sheen = (REFLECTANCE + SHEEN * (1 - max(to_view, 0.0)) ** 4) * ambient * blue
        shine_red = shine_green = shine_blue = sheen
        for k in range(len(lights)):
            to_light = nx * lights[k, 0] + ny * lights[k, 1] + nz * lights[k, 2]
            if to_light < -WRAP[0]:
                continue
            lit = max(1 - contact * (1 - exposures[i, k]), 0.0)
            edge = scatter * lit * (1 - lit)
            red += lights[k, 3] * _wrapped(to_light, scatter * WRAP[0]) * (lit + BLEED[0] * edge)
            green += lights[k, 4] * _wrapped(to_light, scatter * WRAP[1]) * (lit + BLEED[1] * edge)
            blue += lights[k, 5] * _wrapped(to_light, scatter * WRAP[2]) * (lit + BLEED[2] * edge)
            if to_light > 0 and lit * lights[k, 7] > 0:
                between = vx * lights[k, 0] + vy * lights[k, 1] + vz * lights[k, 2]
                shine = lit * _highlight(to_light, to_view, between, rough, lights[k, 6])
                shine *= lights[k, 7]
                shine_red += shine * lights[k, 3]
                shine_green += shine * lights[k, 4]
                shine_blue += shine * lights[k, 5]
        if rough > WET:
            gloss *= min(HAIR_GLOSS + (colors[i, 0] / DARKEST_SKIN) ** 2, 1.0)
        reach = ambient / enclosure if ambient < enclosure else 1.0
        for c, (diffuse, shine) in enumerate(
            ((red, shine_red), (green, shine_green), (blue, shine_blue))
        ):
            reflected = diffuse * colors[i, c] * colors[i, 3] + gloss * shine
            light[i, c] = reflected * reach * (1 + BOUNCE[c] * (1 - reach))


@kernel
def _unit(x: float, y: float, z: float) -> tuple[float, float, float]:
    scale = 1 / math.sqrt(x * x + y * y + z * z + 1e-30)
    return x * scale, y * scale, z * scale


@kernel
def _ambient(upward: float, exposure: float, scatter: float) -> tuple[float, float, float]:
    """Light from the room, and that which the shading surface itself throws back."""
    sky, bounced = (1 + upward) / 2, scatter * exposure * (1 - exposure)
    return (
        (GROUND[0] + sky * (SKY[0] - GROUND[0])) * (exposure + BOUNCE[0] * bounced),
        (GROUND[1] + sky * (SKY[1] - GROUND[1])) * (exposure + BOUNCE[1] * bounced),
        (GROUND[2] + sky * (SKY[2] - GROUND[2])) * (exposure + BOUNCE[2] * bounced),
    )


@kernel
def _wrapped(cosine: float, wrap: float) -> float:
    """Lambert's cosine, with its corner at the terminator rounded over a width `wrap`."""
    if abs(cosine) < wrap:
        return (cosine + wrap) ** 2 / (4 * wrap)
    return max(cosine, 0.0)


@kernel
def _highlight(to_light: float, to_view: float, between: float, rough: float, size: float) -> float:
    """GGX reflection of a disc light, which on a wet surface becomes the disc's own image.

    The first three arguments are cosines: of the normal with the ways to the light and to the
    camera, and between those two. Masking is Kelemen's.
    """
    squared = max((1 + between) / 2, 1e-6)
    incidence = math.sqrt(squared)
    aligned = min((to_light + to_view) ** 2 / (4 * squared), 1.0)
    width = rough**4 + size**2 / 16
    lobe = width / (1 - aligned + width * aligned) ** 2
    if rough < WET:
        disc = min(max(2.5 - (1 - aligned) / (2 * width), 0.0), 1.0)
        lobe = disc / (4 * width) + HALO * lobe
    fresnel = REFLECTANCE + (1 - REFLECTANCE) * (1 - incidence) ** 5
    return lobe * fresnel * to_light / (4 * max(squared, 0.25))
