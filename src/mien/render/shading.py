"""The light that a point of surface sends to the camera. Nothing here knows of triangles."""

import math
from dataclasses import dataclass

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
        enclosure: The power to which ambient exposure is raised. Parts inside the head get no
            light from the sides, so they darken faster than the skin does.
    """

    scatter: float = 0.0
    gloss: float = 0.6
    enclosure: int = 1


FINISHES = {
    "skin": Finish(scatter=1.0, gloss=0.75),
    "mouth": Finish(scatter=0.6, gloss=0.5, enclosure=2),
    "gums": Finish(scatter=0.8, gloss=0.8, enclosure=2),
    "tongue": Finish(scatter=0.8, gloss=0.7, enclosure=2),
    "teeth": Finish(scatter=0.9, gloss=1.0, enclosure=2),
    "eyes": Finish(scatter=0.8, gloss=0.1, enclosure=3),
    "cornea": Finish(gloss=1.6),
    "lashes": Finish(gloss=0.0),
}

SKY = (0.23, 0.232, 0.24)  # Ambient light from above.
GROUND = (0.13, 0.115, 0.105)  # And from below, warmed as if by the sitter's chest.
WRAP = (0.42, 0.24, 0.18)  # Red travels furthest under the skin.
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
    """(M, 4) scatter, gloss, enclosure and roughness of the materials with these names."""
    finishes = [FINISHES.get(name, Finish()) for name in names]
    rows = [(finish.scatter, finish.gloss, finish.enclosure) for finish in finishes]
    return np.column_stack([rows, roughnesses])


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
def _highlight(to_half: float, to_light: float, grazing: float, rough: float, size: float) -> float:
    """GGX reflection of a disc light, which on a wet surface becomes the disc's own image."""
    width = rough**4 + size**2 / 16
    off = 1 - to_half * to_half
    lobe = width / (off + width * to_half * to_half) ** 2
    if rough < WET:
        lobe = min(max(2.5 - off / (2 * width), 0.0), 1.0) / (4 * width) + 0.1 * lobe
    fresnel = REFLECTANCE + (1 - REFLECTANCE) * (1 - grazing) ** 5
    return lobe * fresnel * to_light / (4 * max(grazing * grazing, 0.25))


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
        scatter, gloss = finishes[kinds[i], 0], finishes[kinds[i], 1]
        enclosure, rough = finishes[kinds[i], 2], finishes[kinds[i], 3]
        vx, vy, vz = positions[i, 0], positions[i, 1], positions[i, 2]
        scale = -1 / math.sqrt(vx * vx + vy * vy + vz * vz)
        vx, vy, vz = vx * scale, vy * scale, vz * scale
        nx, ny, nz = normals[i, 0], normals[i, 1], normals[i, 2]
        scale = 1 / math.sqrt(nx * nx + ny * ny + nz * nz + 1e-20)
        to_view = (nx * vx + ny * vy + nz * vz) * scale
        if to_view < -0.3:
            scale, to_view = -scale, -to_view
        nx, ny, nz = nx * scale, ny * scale, nz * scale

        ambient, enclosed = exposures[i, 0], 1.0
        for _ in range(1, int(enclosure)):
            enclosed *= min(0.2 + 0.95 * ambient, 1.0)
        # Light that bounces about a crease of skin comes out red, not grey.
        bounce = scatter * ambient * (1 - ambient)
        up = 0.5 + 0.5 * ny
        red = (GROUND[0] + up * (SKY[0] - GROUND[0])) * (ambient + 0.9 * bounce)
        green = (GROUND[1] + up * (SKY[1] - GROUND[1])) * (ambient + 0.35 * bounce)
        blue = (GROUND[2] + up * (SKY[2] - GROUND[2])) * (ambient + 0.25 * bounce)
        sheen = (REFLECTANCE + 0.3 * (1 - max(to_view, 0.0)) ** 4) * ambient * ambient * up * SKY[1]
        shine_red = shine_green = shine_blue = sheen
        for k in range(len(lights)):
            to_light = nx * lights[k, 0] + ny * lights[k, 1] + nz * lights[k, 2]
            lit = exposures[i, k]
            if to_light < -WRAP[0]:
                continue
            edge = scatter * lit * (1 - lit)
            red += lights[k, 3] * _wrapped(to_light, scatter * WRAP[0]) * (lit + 0.45 * edge)
            green += lights[k, 4] * _wrapped(to_light, scatter * WRAP[1]) * (lit + 0.1 * edge)
            blue += lights[k, 5] * _wrapped(to_light, scatter * WRAP[2]) * lit
            if to_light > 0:
                between = vx * lights[k, 0] + vy * lights[k, 1] + vz * lights[k, 2]
                grazing = math.sqrt(max(0.5 + 0.5 * between, 1e-6))
                to_half = min((to_light + to_view) / (2 * grazing), 1.0)
                shine = lit * _highlight(to_half, to_light, grazing, rough, lights[k, 6])
                shine *= lights[k, 7] if rough < WET else 1.0
                shine_red += shine * lights[k, 3]
                shine_green += shine * lights[k, 4]
                shine_blue += shine * lights[k, 5]
        opacity = colors[i, 3]
        if rough > WET:
            gloss *= min(0.12 + (colors[i, 0] / DARKEST_SKIN) ** 2, 1.0)
        # What light does get inside the head has come off flesh.
        reddened = enclosed * (1 - enclosed)
        light[i, 0] = (enclosed + 0.8 * reddened) * (
            red * colors[i, 0] * opacity + gloss * shine_red
        )
        light[i, 1] = (enclosed + 0.2 * reddened) * (
            green * colors[i, 1] * opacity + gloss * shine_green
        )
        light[i, 2] = enclosed * (blue * colors[i, 2] * opacity + gloss * shine_blue)


@kernel
def _wrapped(cosine: float, wrap: float) -> float:
    """Lambert's cosine, with its corner at the terminator rounded over a width `wrap`."""
    if abs(cosine) < wrap:
        return (cosine + wrap) ** 2 / (4 * wrap)
    return max(cosine, 0.0)
