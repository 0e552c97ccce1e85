"""The head's colours, from the front photograph, the profile, and the profile in a mirror."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from mien.fitting.assembly import SKIN_ROUGHNESS
from mien.fitting.photos.drawing import Grid, draw
from mien.fitting.photos.matte import MIDDLE, Matte
from mien.fitting.photos.sightings import MM
from mien.fitting.rig import Rig, eye_texture
from mien.fitting.texture import eye_colors
from mien.fitting.texture.canvas import Canvas, Spots
from mien.fitting.texture.filling import continued
from mien.fitting.texture.painting import paint_from
from mien.fitting.texture.palette import DIM, HUE_RANGE, read_palette
from mien.fitting.texture.sources import Source
from mien.geometry.arrays import Bools, Floats
from mien.geometry.easing import smoothstep
from mien.geometry.mesh import unit, vertex_areas
from mien.geometry.pinhole import Pinhole
from mien.head.head import Material
from mien.scan import Scan
from mien.scan.photograph import Photograph
from mien.template.landmarks import landmarks_on

FACING = (0.12, 0.4)  # Cosines to the camera over which a view comes to be of use.
SHARPNESS = 4  # The power of that cosine by which views share a place.
INSIDE = (1.5 * MM, 5 * MM)  # Depths in the matte over which the background's colour dies away.
RAGGED_HAIR = 7 * MM  # And this much deeper on the scalp, as the background shows through hair.
HIDING = 7 * MM  # What is this much nearer the camera, and
HIDING_REACH = 2.5 * MM  # this close in the picture, may be in the way.
FEATURES = (9 * MM, 28 * MM)  # Distances from the landmarks over which the profile comes in.
FEATURE_MARKS = [*range(19, 25), *range(27, 68)]  # The brows' tails show best from the side.
NEAR_EAR = (4 * MM, 22 * MM)  # And from an ear, over which the front view does.
BELOW_EARS, BEFORE_NECK = -20 * MM, 25 * MM  # A height and a depth on the template.
THROAT = 6 * MM
LOCK_WIDTH, LOCK_DARKNESS = 8 * MM, 0.9  # A lock is this much darker than so wide a patch.
ABOUT_LOCKS = (12 * MM, 6 * MM)
GREY = 3  # Levels between the channels of a photograph that has no colour.
EAR_DOUBT = (10 * MM, 6 * MM)
GLOSS, GLOSS_REMOVED = 1.2, 0.85  # Hair this much lighter than usual shines; so much of that goes.
LEAST_WEIGHT = 0.02
LIGHT_FADE = 60 * MM  # The length over which the profile's light returns to its own.
ASIDE = (20 * MM, 70 * MM)  # Distances from the midline over which the light changes hands.
LIGHT_GRIP = 0.015  # Of full trust: the light is matched over a centimetre or two, not by the pore.
TEXELS_A_METRE = 1.8  # For each texel along the texture's side, about, on the face.


@dataclass(frozen=True, eq=False)
class Layer:
    """A photograph laid on the canvas, by float32 values at its vertices.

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


def colour_head(
    canvas: Canvas,
    views: Sequence[tuple[Photograph, Pinhole, Matte]],
    rig: Rig,
    expression: Mapping[str, float],
    size: int,
    ear_found: bool,
) -> dict[str, Material]:
    """Every material of the head, from the front view and the profile."""
    layers = _layers(canvas, views, size, ear_found)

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
    seen = eye_colors(
        eyes,
        np.eye(4),
        rig.eye_centres,
        rig.eye_radius,
        canvas.template,
        canvas.control,
        expression,
    )
    eyeball = eye_texture(*seen)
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


def _layers(
    canvas: Canvas, views: Sequence[tuple[Photograph, Pinhole, Matte]], size: int, ear_found: bool
) -> list[Layer]:
    """The front view, the profile on its own half, and the profile on the other half."""
    front, side = (_laid(canvas, *view, size) for view in views)
    from_ear = canvas.distance_from(canvas.region("ear") > 0.5, NEAR_EAR[1])
    from_features = KDTree(landmarks_on(canvas.vertices)[FEATURE_MARKS]).query(canvas.vertices)[0]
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
    light = continued(canvas, ratios - exposure, LIGHT_GRIP * overlap / overlap.max(), fade)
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


def _about_eyes(photograph: Photograph, camera: Pinhole, rig: Rig) -> Scan:
    """Coloured points on a plane through each iris, as a scanner might have seen them."""
    steps = np.linspace(-1.2, 1.2, 72)
    plane = np.stack(np.meshgrid(steps, steps, [0.85]), axis=-1).reshape(-1, 3)
    points = (rig.eye_centres[:, None] + rig.eye_radius * plane).reshape(-1, 3)
    return Scan(points, colors=photograph.colors(camera.project(points)).round().astype(np.uint8))
