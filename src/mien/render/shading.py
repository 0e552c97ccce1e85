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
    "tears": Finish(gloss=1.1, contact=0.75),
}

SKY = (0.205, 0.205, 0.21)  # Ambient light from above.
GROUND = (0.12, 0.105, 0.095)  # And from below, warmed as if by the sitter's chest.
WRAP = (0.42, 0.24, 0.18)  # Red travels furthest under the skin.
BLEED = (0.45, 0.1, 0.0)  # And so glows at the edge of a shadow.
BOUNCE = (0.9, 0.3, 0.15)  # Light that comes off flesh into a crease or the mouth is red too.
BACK_FACE = -0.15  # At an outline a smoothed normal turns away a little, but not so far.
SHEEN = 0.3  # Of the room, reflected at a grazing angle.
HALO = 0.1  # About a light's image in a wet surface.
HAIR_GLOSS = 0.2
DARKEST_SHADE = 0.12  # Share of the ambient light that finds its way anywhere.
WET = 0.2  # Smoother surfaces mirror the lights.
DARKEST_SKIN = 0.09  # In linear red. Anything darker is hair, which would shine like a helmet.
REFLECTANCE = 0.04  # Of a dielectric seen head on.

RUN = 128  # Points shaded together.
# Where each quantity of a run starts in the working array. A vector has three rows of `RUN`.
VIEW, NORMAL, DIFFUSE, SHINE = range(0, 12 * RUN, 3 * RUN)
TO_VIEW, AMBIENT, TO_LIGHT, LIT, GLINT, END = range(12 * RUN, 18 * RUN, RUN)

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
    arrays = (surface.positions, surface.normals, surface.exposures, surface.colors, light)
    _shade(surface.kinds, finishes, _LIGHTS, *(array.reshape(-1) for array in arrays))
    return light


@kernel
def _shade(
    kinds: Ints,
    finishes: Floats,
    lights: Floats,
    positions: Floats,
    normals: Floats,
    exposures: Floats,
    colors: Floats,
    light: Floats,
) -> None:
    # A run of points with one finish goes through plain loops, which the compiler vectorises.
    work = np.empty(END)
    start = 0
    while start < len(kinds):
        stop = start + 1
        while stop < min(start + RUN, len(kinds)) and kinds[stop] == kinds[start]:
            stop += 1
        run, finish = slice(3 * start, 3 * stop), finishes[kinds[start]]
        _begin(positions[run], normals[run], exposures[run], finish[0], work)
        for k in range(len(lights)):
            _add_light(lights[k], exposures[run][k:], finish, stop - start, work)
        _reflect(colors[4 * start : 4 * stop], finish, work, light[run])
        start = stop


@kernel
def _begin(
    positions: Floats, normals: Floats, exposures: Floats, scatter: float, work: Floats
) -> None:
    """Fill `work` with each point's directions, and with the light of the room."""
    for i in range(len(positions) // 3):
        vx, vy, vz = _unit(-positions[3 * i], -positions[3 * i + 1], -positions[3 * i + 2])
        nx, ny, nz = _unit(normals[3 * i], normals[3 * i + 1], normals[3 * i + 2])
        to_view = nx * vx + ny * vy + nz * vz
        side = -1.0 if to_view < BACK_FACE else 1.0
        ambient = DARKEST_SHADE + (1 - DARKEST_SHADE) * exposures[3 * i]
        room = _ambient(side * ny, ambient, scatter)
        sheen = (REFLECTANCE + SHEEN * (1 - max(side * to_view, 0.0)) ** 4) * ambient * room[2]
        work[TO_VIEW + i], work[AMBIENT + i] = side * to_view, ambient
        _store(work, VIEW + i, (vx, vy, vz))
        _store(work, NORMAL + i, (side * nx, side * ny, side * nz))
        _store(work, DIFFUSE + i, room)
        _store(work, SHINE + i, (sheen, sheen, sheen))


@kernel
def _add_light(light: Floats, exposures: Floats, finish: Floats, count: int, work: Floats) -> None:
    """Add one light's diffuse and glossy reflection. Every third exposure is this light's."""
    way, radius, glint = (light[0], light[1], light[2]), light[6], light[7]
    scatter, contact, rough = finish[0], finish[3], finish[4]
    for i in range(count):
        work[LIT + i] = max(1 - contact * (1 - exposures[3 * i]), 0.0)
    for i in range(count):
        work[TO_LIGHT + i] = to_light = _dot(work, NORMAL + i, way)
        shine = _highlight(to_light, work[TO_VIEW + i], _dot(work, VIEW + i, way), rough, radius)
        work[GLINT + i] = glint * work[LIT + i] * max(shine, 0.0)
    for c in range(3):
        color, wrap, bleed = light[3 + c], scatter * WRAP[c], scatter * BLEED[c]
        diffuse, glossy = work[DIFFUSE + c * RUN :], work[SHINE + c * RUN :]
        for i in range(count):
            lit = work[LIT + i] * (1 + bleed * (1 - work[LIT + i]))
            diffuse[i] += color * lit * _wrapped(work[TO_LIGHT + i], wrap)
        for i in range(count):
            glossy[i] += color * work[GLINT + i]


@kernel
def _reflect(colors: Floats, finish: Floats, work: Floats, light: Floats) -> None:
    """What the surface sends back of the light gathered."""
    enclosure, dry = finish[2], finish[4] > WET
    for i in range(len(light) // 3):
        hair = min(HAIR_GLOSS + (colors[4 * i] / DARKEST_SKIN) ** 2, 1.0)
        gloss = finish[1] * (hair if dry else 1.0)
        reach = min(work[AMBIENT + i] / enclosure, 1.0)
        for c in range(3):
            diffuse = work[DIFFUSE + c * RUN + i] * colors[4 * i + c] * colors[4 * i + 3]
            reflected = diffuse + gloss * work[SHINE + c * RUN + i]
            light[3 * i + c] = reflected * reach * (1 + BOUNCE[c] * (1 - reach))


@kernel
def _store(work: Floats, at: int, vector: tuple[float, float, float]) -> None:
    work[at], work[at + RUN], work[at + 2 * RUN] = vector


@kernel
def _dot(work: Floats, at: int, vector: tuple[float, float, float]) -> float:
    return float(work[at] * vector[0] + work[at + RUN] * vector[1] + work[at + 2 * RUN] * vector[2])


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
