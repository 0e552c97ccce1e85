"""Surface shading: the light that a point sends to the camera. Nothing here knows of triangles."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from mien.compute import simd
from mien.compute.arrays import Floats, Ints
from mien.compute.jit import inlined, kernel
from mien.compute.simd import Float8, maximum, minimum, where
from mien.geometry.mesh.operators import unit
from mien.head.material import Material
from mien.render.lights import LIGHTS

SKY = (0.205, 0.205, 0.21)  # Ambient light from above.
GROUND = (0.12, 0.105, 0.095)  # And from below, warmed as if by the subject's chest.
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

Vectors: TypeAlias = tuple[Float8, Float8, Float8]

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
        roughness: (S,) multiplies that of the finishes, if any material has a map of it.
    """

    positions: Floats
    normals: Floats
    exposures: Floats
    colors: Floats
    kinds: Ints
    roughness: Floats | None = None


def finish_table(materials: Iterable[Material]) -> Floats:
    """(M, 5) the scatter, gloss, enclosure, contact and roughness of each material."""
    pairs = [(material.shown_finish, material.roughness) for material in materials]
    return np.array([(f.scatter, f.gloss, f.enclosure, f.contact, r) for f, r in pairs], float)


def shade(surface: Surface, finishes: Floats) -> Floats:
    """(S, 3) linear light, premultiplied by opacity. Clear surfaces keep their highlights."""
    light = np.empty_like(surface.positions)
    arrays = (surface.positions, surface.normals, surface.exposures, surface.colors, light)
    mapped = np.zeros(0, np.float32) if surface.roughness is None else surface.roughness
    _shade(surface.kinds, finishes, _LIGHTS, mapped, *(array.reshape(-1) for array in arrays))
    return light


@kernel
def _shade(
    kinds: Ints,
    finishes: Floats,
    lights: Floats,
    mapped: Floats,
    positions: Floats,
    normals: Floats,
    exposures: Floats,
    colors: Floats,
    light: Floats,
) -> None:
    # The lanes hold a run of points with one finish. A short run repeats its last point.
    start = 0
    while start < len(kinds):
        kind, count = kinds[start], 1
        while count < simd.WIDTH and start + count < len(kinds) and kinds[start + count] == kind:
            count += 1
        scatter, gloss, enclosure = finishes[kind, 0], finishes[kind, 1], finishes[kind, 2]
        contact, rough = finishes[kind, 3], finishes[kind, 4]
        run = minimum(simd.ramp(), count - 1)
        alpha = _squared(rough * (simd.gather(mapped, start, run) if len(mapped) else simd.same(1)))
        view = _unit(_vectors(positions, 3 * start, 3 * run), simd.same(-1))
        normal = _unit(_vectors(normals, 3 * start, 3 * run), simd.same(1))
        normal = _unit(normal, where(_dot(normal, view) < BACK_FACE, -1, 1))
        to_view, exposure = _dot(normal, view), _vectors(exposures, 3 * start, 3 * run)
        ambient = DARKEST_SHADE + (1 - DARKEST_SHADE) * exposure[0]
        red, green, blue = _room(normal[1], ambient, scatter)
        grazing = _squared(_squared(1 - maximum(to_view, 0)))
        sheen = (REFLECTANCE + SHEEN * grazing) * ambient * blue
        shine = (sheen, sheen, sheen)
        for k in range(len(lights)):
            way = (simd.same(lights[k, 0]), simd.same(lights[k, 1]), simd.same(lights[k, 2]))
            r, g, b = lights[k, 3], lights[k, 4], lights[k, 5]
            to_light, lit = _dot(normal, way), maximum(1 - contact * (1 - exposure[k]), 0)
            red = red + r * _diffuse(to_light, lit, scatter * WRAP[0], scatter * BLEED[0])
            green = green + g * _diffuse(to_light, lit, scatter * WRAP[1], scatter * BLEED[1])
            blue = blue + b * _diffuse(to_light, lit, scatter * WRAP[2], scatter * BLEED[2])
            glint = _highlight(to_light, to_view, _dot(view, way), alpha, rough < WET, lights[k, 6])
            glint = lights[k, 7] * lit * maximum(glint, 0)
            shine = (shine[0] + r * glint, shine[1] + g * glint, shine[2] + b * glint)
        color = _vectors(colors, 4 * start, 4 * run)
        opacity = simd.gather(colors, 4 * start + 3, 4 * run)
        hair = minimum((HAIR_GLOSS if rough > WET else 1.0) + _squared(color[0] / DARKEST_SKIN), 1)
        reach, diffuse = minimum(ambient / enclosure, 1), (red, green, blue)
        for c in range(3):
            reflected = diffuse[c] * color[c] * opacity + gloss * hair * shine[c]
            reflected = reflected * reach * (1 + BOUNCE[c] * (1 - reach))
            simd.scatter(light, 3 * start + c, 3 * run, reflected)
        start += count


@inlined
def _vectors(array: Floats, at: int, steps: Float8) -> Vectors:
    x, y = simd.gather(array, at, steps), simd.gather(array, at + 1, steps)
    return x, y, simd.gather(array, at + 2, steps)


@inlined
def _squared(values: Float8) -> Float8:
    return values * values


@inlined
def _dot(a: Vectors, b: Vectors) -> Float8:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _unit(vectors: Vectors, signs: Float8) -> Vectors:
    scale = signs / simd.sqrt(_dot(vectors, vectors) + 1e-30)
    return vectors[0] * scale, vectors[1] * scale, vectors[2] * scale


@inlined
def _room(upward: Float8, exposure: Float8, scatter: float) -> Vectors:
    """Light from the room, and that which the shading surface itself throws back."""
    sky, bounced = (1 + upward) / 2, scatter * exposure * (1 - exposure)
    return (
        (GROUND[0] + sky * (SKY[0] - GROUND[0])) * (exposure + BOUNCE[0] * bounced),
        (GROUND[1] + sky * (SKY[1] - GROUND[1])) * (exposure + BOUNCE[1] * bounced),
        (GROUND[2] + sky * (SKY[2] - GROUND[2])) * (exposure + BOUNCE[2] * bounced),
    )


@inlined
def _diffuse(cosine: Float8, lit: Float8, wrap: float, bleed: float) -> Float8:
    """Lambert's cosine, with its corner at the terminator rounded over a width `wrap`."""
    rounded = _squared(cosine + wrap) / (4 * wrap)
    lambert = where(_squared(cosine) < wrap * wrap, rounded, maximum(cosine, 0))
    return lambert * lit * (1 + bleed * (1 - lit))


@inlined
def _highlight(
    to_light: Float8, to_view: Float8, between: Float8, alpha: Float8, wet: bool, size: float
) -> Float8:
    """GGX reflection of a disc light, which on a wet surface becomes the disc's own image.

    The first three arguments are cosines: of the normal with the ways to the light and to the
    camera, and between those two. `alpha` is the square of the roughness. Masking is Kelemen's.
    """
    squared = maximum((1 + between) / 2, 1e-6)
    aligned = minimum(_squared(to_light + to_view) / (4 * squared), 1)
    width = alpha * alpha + size * size / 16
    lobe = width / _squared(1 - aligned + width * aligned)
    if wet:
        disc = minimum(maximum(2.5 - (1 - aligned) / (2 * width), 0), 1)
        lobe = disc / (4 * width) + HALO * lobe
    glancing = 1 - simd.sqrt(squared)
    fresnel = REFLECTANCE + (1 - REFLECTANCE) * _squared(_squared(glancing)) * glancing
    return lobe * fresnel * to_light / (4 * maximum(squared, 0.25))
