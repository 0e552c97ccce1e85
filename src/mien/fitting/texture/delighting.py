"""Delighting: estimate the light that is baked into a scan's colours, and divide it out.

Skin is taken to have one albedo, but for outliers such as brows and lips. Its shading is a
non-negative sum of distant lights, each with the shadows that the head casts (precomputed radiance
transfer, Sloan et al. 2002). Highlights are white and are added to that (Shafer 1985).
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from mien.compute.arrays import Bools, Floats
from mien.fitting.texture.canvas import MM, Canvas, Spots
from mien.fitting.texture.color_transfer import Source
from mien.fitting.texture.inpainting import poisson_extend
from mien.fitting.texture.palette import read_palette
from mien.geometry.image.srgb import to_linear, to_srgb
from mien.geometry.smoothstep import smoothstep
from mien.geometry.spatial.knn import PointTree
from mien.geometry.spatial.mesh_queries import ray_scene
from mien.geometry.transforms import sphere_directions

LIGHTS = sphere_directions(128)
LIFT = 1 * MM  # Rays start this far off the skin, or its facets would shade each other.
ROUNDS = 5
RIDGE = 3e-4  # Spreads the light over neighbouring directions, which softens its shadows.
UNSEEN = 0.02  # The weight of the guess that the light is even where no skin shows it.
# Differences of logarithms, in brightness and in hue, at which a colour counts half as skin.
OUTLIER, OFF_HUE = 0.3, 0.15
BLACK = 0.004  # Linear light that is added before ratios are taken.
BROAD = 16 * MM  # Shade that the lights miss, such as the hair's, is followed down to this size.
SHININESS = 30  # Of the lobes of highlights, about their halfway vectors.
GAINS = (0.4, 4.0)  # Beyond these there is only noise to amplify.
APART = (10 * MM, 60 * MM)  # Between these distances, a part takes the skin's shading less.


@dataclass(frozen=True, eq=False)
class Lighting:
    """The light to take out of a scan. All is linear, and the lit face's shading is about one.

    Attributes:
        vertices: (V, 3) of the skin.
        shading: (V, 3) factors of its albedo.
        highlights: (V,) added to that.
        lights: (K + 1, 3) the strengths of the `LIGHTS`, and of the ambient light.
        amount: How much of it all goes, from 0 to 1.
    """

    vertices: Floats
    shading: Floats
    highlights: Floats
    lights: Floats
    amount: float

    def removed_from(self, source: Source) -> Source:
        gains = self._gains(self.shading)
        highlights = (self.amount * self.highlights).astype(np.float32)

        def delit(spots: Spots) -> tuple[Floats, Floats]:
            colors, found = source(spots)
            light = _linear(colors)
            # A freckle or a hair within a highlight may be darker than the highlight is bright.
            light -= np.minimum(spots.read(highlights), light.min(axis=1) / 2)[:, None]
            return to_srgb(light * spots.read(gains)).astype(np.float32), found

        return delit

    def gains_at(self, points: Floats, normals: Floats) -> Floats:
        """(S, 3) factors that take the shading off hair or a body, and match the skin's at it."""
        distances, nearest = PointTree(self.vertices).nearest(points, 8)
        beside = self.shading[nearest].mean(axis=1)
        far = smoothstep(distances[:, :1], *APART)
        return self._gains(beside + far * (_transfer(normals) @ self.lights - beside))

    def _gains(self, shading: Floats) -> Floats:
        gains = (1 / np.maximum(shading, BLACK)).clip(*GAINS) ** self.amount
        return np.asarray(gains, np.float32)


def estimate_lighting(canvas: Canvas, source: Source, amount: float) -> Lighting | None:
    """The light in the source's colours; None if they show no face."""
    colors, found = source(canvas.vertex_spots)
    palette = read_palette(canvas, colors, found > 0)
    if palette is None:
        return None
    features = sum(map(canvas.region, ("lips", "mouth_cavity", "socket", "nostrils")))
    bare = (found > 0) & (features < 0.1)
    if palette.hair is not None:
        bare &= canvas.region("scalp") < 0.5
    light, tone, count = _linear(colors), _linear(palette.skin), len(canvas.control)
    relative = (light + BLACK) / (tone + BLACK)
    transfer = _transfer(canvas.normals[:count], _unshadowed(canvas))
    lights = _fit_lights(transfer, relative[:count], canvas.areas[:count], bare[:count])
    shading = np.maximum(canvas.refined(transfer @ lights), BLACK)
    misses = np.log(relative / shading)
    skin = bare * _inliers(misses)
    lighter = misses.mean(axis=1, keepdims=True)  # What they miss in hue is blush or stubble.
    shading *= np.exp(poisson_extend(canvas, lighter, skin, np.full(count, 4 * BROAD), BROAD))
    highlights = _highlights(canvas, (light - tone * shading).min(axis=1), found > 0, bare)
    # The skin's tone is judged where it is well lit.
    lit = canvas.areas * (skin * canvas.region("face") + 1e-9) * shading.mean(axis=1)
    mean = np.average(shading, axis=0, weights=lit)
    return Lighting(canvas.vertices, shading / mean, highlights, lights / mean, amount)


def _linear(colors: Floats) -> Floats:
    return to_linear((colors + 0.5).clip(0, 255).astype(np.uint8))


def _transfer(normals: Floats, unshadowed: Bools | bool = True) -> Floats:
    """(N, K + 1) the shading that each of the lights would give, and an ambient one."""
    return np.column_stack([np.maximum(normals @ LIGHTS.T, 0) * unshadowed, np.ones(len(normals))])


def _unshadowed(canvas: Canvas) -> Bools:
    """(N, K) which lights reach each control vertex."""
    normals = canvas.normals[: len(canvas.control)]
    reached = normals @ LIGHTS.T > 0
    vertex, light = np.nonzero(reached)
    starts = (canvas.control + LIFT * normals).astype(np.float32)[vertex]
    scene = ray_scene(canvas.control, canvas.template.triangles)
    reached[vertex, light] = scene.run(starts, LIGHTS.astype("f4")[light], query="OCCLUDED") < 0
    return np.asarray(reached)


def _fit_lights(transfer: Floats, relative: Floats, areas: Floats, bare: Bools) -> Floats:
    """(K + 1, 3) by iteratively reweighted least squares on the relative error."""
    shading = np.ones_like(relative)
    trust = _inliers(np.log(relative) / 3)  # At first the light may account for nearly anything.
    for _ in range(ROUNDS):
        seen = bare * trust / np.maximum(shading.mean(axis=1), 1 / GAINS[1]) ** 2
        weights = seen + UNSEEN * ~bare
        lights = _non_negative(transfer, np.where(bare[:, None], relative, 1), areas * weights)
        shading = np.maximum(transfer @ lights, BLACK)
        trust = _inliers(np.log(relative / shading))
    return lights


def _inliers(misses: Floats) -> Floats:
    """(N,) weights that fall to nothing as the (N, 3) logarithms of ratios grow."""
    lighter = misses.mean(axis=1)
    hue = np.linalg.norm(misses - lighter[:, None], axis=1)
    return np.asarray(1 / (1 + (lighter / OUTLIER) ** 2 + (hue / OFF_HUE / 2) ** 2) ** 2)


def _non_negative(basis: Floats, targets: Floats, weights: Floats) -> Floats:
    """(K, C) weighted ridge regression with no negative coefficient, by its normal equations."""
    weighted = basis.T * (weights / max(weights.sum(), 1e-30))
    root = np.linalg.cholesky(weighted @ basis + RIDGE * np.eye(basis.shape[1]))
    sides = np.linalg.solve(root, weighted @ targets)
    return np.column_stack([nnls(root.T, side, maxiter=50 * len(root))[0] for side in sides.T])


def _highlights(canvas: Canvas, whiter: Floats, seen: Bools, bare: Bools) -> Floats:
    """(V,) as much of the white excess as goes with the normals. A pale mark does not."""
    count = len(canvas.control)
    excess = np.maximum(whiter, 0)[:, None]
    lobes = np.exp(SHININESS * (canvas.normals[:count] @ LIGHTS.T - 1))
    strengths = _non_negative(lobes, excess[:count], (canvas.areas * bare)[:count])
    likely = canvas.refined(lobes @ strengths)
    blurred = poisson_extend(canvas, whiter[:, None], seen * 1.0, np.full(count, BROAD))
    return np.asarray(np.minimum(blurred, 2 * likely).clip(0)[:, 0])
