"""Projective texturing from photographs, with view weights and exposure matching."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from mien.compute.arrays import Bools, Floats
from mien.fitting.photos.matte import MIDDLE, Matte
from mien.fitting.photos.model_image import Grid, draw
from mien.fitting.photos.observations import MM
from mien.fitting.texture.canvas import Canvas, Spots
from mien.fitting.texture.inpainting import poisson_extend
from mien.fitting.texture.palette import DIM, read_palette
from mien.geometry.mesh.operators import unit, vertex_areas
from mien.geometry.pinhole import Pinhole
from mien.geometry.smoothstep import smoothstep
from mien.scan.inputs.photograph import Photograph
from mien.template.ibug import landmarks_on

FACING = (0.12, 0.4)  # Cosines to the camera over which a view comes to be of use.
SHARPNESS = 4  # The power of that cosine by which views share a place.
INSIDE = (1.5 * MM, 5 * MM)  # Depths in the matte over which the background's colour dies away.
RAGGED_HAIR = 7 * MM  # And this much deeper on the scalp, as the background shows through hair.
HIDING = 7 * MM  # What is this much nearer the camera, and
HIDING_REACH = 2.5 * MM  # this close in the picture, may be in the way.
FEATURES = (9 * MM, 28 * MM)  # Distances from the landmarks over which the profile comes in.
FEATURE_LANDMARKS = [*range(19, 25), *range(27, 68)]  # The brows' tails show best from the side.
NEAR_EAR = (4 * MM, 22 * MM)  # And from an ear, over which the front view does.
BELOW_EARS, BEFORE_NECK = -20 * MM, 25 * MM  # A height and a depth on the template.
THROAT = 6 * MM
LOCK_WIDTH, LOCK_DARKNESS = 8 * MM, 0.9  # A lock is this much darker than so wide a patch.
ABOUT_LOCKS = (12 * MM, 6 * MM)
EAR_DOUBT = (10 * MM, 6 * MM)
LEAST_WEIGHT = 0.02
LIGHT_FADE = 60 * MM  # The length over which the profile's light returns to its own.
ASIDE = (20 * MM, 70 * MM)  # Distances from the midline over which the light changes hands.
LIGHT_GRIP = 0.015  # Of full trust: the light is matched over a centimetre or two, not by the pore.
TEXELS_A_METRE = 1.8  # For each texel along the texture's side, about, on the face.


@dataclass(frozen=True, eq=False)
class Layer:
    """A photograph projected on the canvas, by float32 values at its vertices.

    Attributes:
        photograph: The picture.
        footprint: Its pixels to a texel.
        places: (V, 2) in the picture.
        weights: (V,) how good a view it has.
        gains: (V, 3) factors that match its light to the front view's.
    """

    photograph: Photograph
    footprint: float
    places: Floats
    weights: Floats
    gains: Floats

    def colors(self, spots: Spots) -> Floats:
        colors = self.photograph.colors(spots.read(self.places), self.footprint)
        return (colors + DIM) * spots.read(self.gains) - DIM


def project_photographs(
    canvas: Canvas, views: Sequence[tuple[Photograph, Pinhole, Matte]], size: int, ear_found: bool
) -> list[Layer]:
    """Project the front view, the profile on its own half, and the profile on the other half."""
    front, side = (_laid(canvas, *view, size) for view in views)
    from_ear = canvas.distance_from(canvas.region("ear") > 0.5, NEAR_EAR[1])
    from_features = KDTree(landmarks_on(canvas.vertices)[FEATURE_LANDMARKS]).query(canvas.vertices)[
        0
    ]
    near_half = canvas.generic[:, 0] * np.sign(views[1][1].position[0])
    behind_face = smoothstep(canvas.generic[:, 2], 85 * MM, 60 * MM)
    # A feature that showed in both would be painted twice, wherever the fit is a little out.
    share = (
        smoothstep(from_features, *FEATURES) ** 2 * (0.01 + 0.99 * behind_face) * (near_half > -MM)
    )
    if not ear_found:
        share *= smoothstep(from_ear, NEAR_EAR[1] / 2, NEAR_EAR[1])
    share *= 1 - _locks_on_neck(canvas, side, views[1][1].scale)
    share *= 1 - _beyond_ear(canvas, side, views[1][1].scale)
    # From the front, the throat lies in the chin's shadow, which would look like a bruise.
    throat = smoothstep(canvas.distance_from(canvas.region("face") > 0.5, THROAT), 0, THROAT)
    ahead = smoothstep(from_ear, *NEAR_EAR) * (1 - throat * (canvas.generic[:, 1] < BELOW_EARS))
    front = replace(front, weights=front.weights * ahead)
    side = replace(side, weights=side.weights * share)
    other = replace(side, places=side.places[canvas.mirror], weights=side.weights[canvas.mirror])
    layers = _in_one_light(canvas, front, [side, other])
    return [replace(layer, weights=layer.weights.astype(np.float32)) for layer in layers]


def _laid(
    canvas: Canvas, photograph: Photograph, camera: Pinhole, matte: Matte, size: int
) -> Layer:
    places = camera.project(canvas.vertices)
    facing = np.einsum("vd,vd->v", canvas.normals, unit(camera.position - canvas.vertices))
    grid = Grid.about(camera, MIDDLE, 0.4, MM)
    nearness = draw(canvas.vertices, canvas.triangles, camera, grid).nearness
    nearness = ndimage.maximum_filter(nearness, 2 * round(HIDING_REACH / MM) + 1)
    behind = camera.depths(canvas.vertices) - 1 / np.maximum(grid.read(nearness, places), 1e-9)
    slope = 1.5 * HIDING_REACH / np.maximum(facing, FACING[0])
    # Within an ear or beside a nose, what is in the way is skin of much the same colour.
    lenient = 12 * MM * np.minimum(canvas.region("ear") + canvas.region("face"), 1) * (facing > 0.3)
    usable = smoothstep(behind - slope - lenient, HIDING, 0) * smoothstep(facing, *FACING)
    inside = matte.depth_at(places) - RAGGED_HAIR * canvas.region("scalp")
    usable *= smoothstep(inside, *INSIDE) * photograph.holds(places)
    weights = np.maximum(usable - LEAST_WEIGHT, 0) * facing**SHARPNESS
    footprint = camera.scale / (TEXELS_A_METRE * size)
    gains = np.ones(canvas.vertices.shape, np.float32)
    return Layer(photograph, footprint, places.astype(np.float32), weights, gains)


def _locks_on_neck(canvas: Canvas, side: Layer, scale: float) -> Floats:
    """(V,) 1 about loose hair and chains on the neck, which would look drawn on."""
    spread = LOCK_WIDTH * scale
    fine, broad = (
        side.photograph.colors(side.places, f).mean(axis=1) + DIM for f in (spread / 8, spread)
    )
    _, height, ahead = canvas.generic.T
    neck = (
        (height < BELOW_EARS)
        & (ahead < BEFORE_NECK)
        & (canvas.region("scalp") + canvas.region("ear") < 0.3)
    )
    locks = neck & (side.weights > 0) & (fine < LOCK_DARKNESS * broad)
    return smoothstep(canvas.distance_from(locks, ABOUT_LOCKS[0]), *ABOUT_LOCKS)


def _beyond_ear(canvas: Canvas, side: Layer, scale: float) -> Floats:
    """(V,) 1 on skin colour just outside the model's ear, which may be the real one's rim."""
    ear = canvas.region("ear") > 0.6
    seen = KDTree(side.places[ear & (side.weights > 0)])
    apart = seen.query(side.places, distance_upper_bound=EAR_DOUBT[0] * scale)[0] / scale
    _, above, ahead = (canvas.generic - canvas.generic[ear].mean(axis=0)).T
    behind = smoothstep(np.maximum(above - 12 * MM, -ahead), 0, 6 * MM)
    return np.asarray(smoothstep(apart, *EAR_DOUBT) * behind * ~ear * _skin_colors(canvas, side)[1])


def _in_one_light(canvas: Canvas, front: Layer, halves: list[Layer]) -> list[Layer]:
    """The layers in the front view's exposure, and agreeing wherever they show the same skin.

    Skin darkens where it turns from a camera. So the middle of the face keeps the front view's
    light and the sides keep the profile's, and no dark band is left between them.
    """
    wanted, skin = _skin_colors(canvas, front)
    owns, skins = zip(*(_skin_colors(canvas, half) for half in halves), strict=True)
    second = (halves[1].weights > halves[0].weights)[:, None]
    ratios = np.log((wanted + DIM) / (np.where(second, *owns[::-1]) + DIM))
    overlap = np.sqrt(
        front.weights * skin * sum(h.weights * s for h, s in zip(halves, skins, strict=True))
    )
    if not overlap.any():
        return [front, *halves]
    usual = [
        _usual(canvas, *view) for view in ((front, wanted, skin), (halves[0], owns[0], skins[0]))
    ]
    exposure = usual[0] - usual[1]
    fade = np.full(len(canvas.control), LIGHT_FADE)
    light = poisson_extend(canvas, ratios - exposure, LIGHT_GRIP * overlap / overlap.max(), fade)
    aside = smoothstep(np.abs(canvas.generic[:, :1]), *ASIDE)
    gains = np.exp([-aside * light, exposure + (1 - aside) * light]).astype(np.float32)
    return [replace(front, gains=gains[0]), *(replace(half, gains=gains[1]) for half in halves)]


def _usual(canvas: Canvas, layer: Layer, colors: Floats, skin: Bools) -> Floats:
    """(3,) the logarithm of the colour of the face where it is turned to the camera."""
    areas = vertex_areas(canvas.vertices, canvas.triangles) * (canvas.region("face") + 1e-6)
    weights = areas * skin * layer.weights + 1e-30
    return np.asarray(np.average(np.log(colors + DIM), axis=0, weights=weights))


def _skin_colors(canvas: Canvas, layer: Layer) -> tuple[Floats, Bools]:
    """(V, 3) the layer's colours, and (V,) which of them are skin."""
    colors = layer.colors(canvas.vertex_spots)
    palette = read_palette(canvas, colors, layer.weights > 0)
    return colors, np.zeros(len(colors), bool) if palette is None else palette.like_skin(colors)
