"""Patch matching by correlation, to find the eye, nostril, mouth and ear in the profile.

These are the features that lie within its outline.

The networks are lost on a profile. So the front photograph is wrapped on the model and turned to
the side, and patches of that are sought in the side photograph. The ear, which the front hardly
shows, is sought by the model's own folds.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
from scipy import fft, ndimage

from mien.compute.arrays import Bools, Floats
from mien.fitting.core.proxy import ProxyMesh, region
from mien.fitting.photos.matte import Matte
from mien.fitting.photos.model_image import Grid, draw
from mien.fitting.photos.observations import MM, Observations, at_landmarks, at_vertices
from mien.fitting.photos.outline import skin_in
from mien.fitting.texture.palette import DIM
from mien.geometry.pinhole import Pinhole
from mien.scan.inputs.photograph import Photograph
from mien.template.ibug import RIGHT_TWINS, landmarks_on

# Landmarks on the left eye, nostril and mouth, with the radius and the blur of each one's patch.
# The eye's takes in the brow, and is blurred because the iris is flat in the wrapped picture.
PATCHES = {45: (15 * MM, 2 * MM), 35: (7 * MM, 1 * MM), 54: (7 * MM, 1 * MM)}
PATCH_SPAN, PATCH_SPACING = 84 * MM, 0.6 * MM
SHADING = 4.0  # In blurs: anything broader is light, not a marking.
PATCH_STRAY = 10 * MM
STRAY_COST = 0.15  # In correlation, of a match that has strayed so far.
PATCH_ERROR, LEAST_CORRELATION = 0.6 * MM, 0.3
EAR_SPAN, EAR_SPACING = 128 * MM, 1.0 * MM
EAR_STRAY = 26 * MM
EAR_WIDTHS, EAR_HEIGHTS = (0.85, 1.0, 1.15), (0.8, 0.9, 1.0, 1.1, 1.2)
EAR_TILTS = (-0.26, -0.13, 0.0, 0.13, 0.26)
EAR_ERROR, LEAST_EAR_CORRELATION = 1.0 * MM, 0.2
EAR_POINTS = 24
FAINT_EDGE = 0.02  # A change in the logarithm of lightness over a sample. Less is only noise.


def observe_patches(
    photographs: Sequence[Photograph], matte: Matte, proxy: ProxyMesh, cameras: Sequence[Pinhole]
) -> list[Observations]:
    """The landmarks of the near side whose surroundings can be found in both photographs."""
    camera, found = cameras[1], []
    for left, (radius, blur) in PATCHES.items():
        index = left if camera.position[0] > 0 else RIGHT_TWINS[left]
        point = landmarks_on(proxy.control)[index]
        grid = Grid.about(camera, point, PATCH_SPAN, PATCH_SPACING)
        drawing = draw(proxy.vertices, proxy.triangles, camera, grid)
        points = drawing.image(proxy.vertices)
        in_front = cameras[0].project(points.reshape(-1, 3)).reshape(grid.places.shape)
        wrapped = photographs[0].colors(in_front, PATCH_SPACING * cameras[0].scale)
        seen = photographs[1].colors(grid.places, grid.step)
        correlation = _correlation(
            _markings(wrapped, drawing.covered, blur),
            _markings(seen, matte.depth_at(grid.places) > MM, blur),
            np.exp(-np.square(points - point).sum(axis=2) / (2 * radius**2)),
        )
        shifts = _shifts(grid.side) * PATCH_SPACING
        correlation -= STRAY_COST * np.square(shifts / PATCH_STRAY).sum(axis=2)
        if correlation.max() > LEAST_CORRELATION:
            shift = shifts.reshape(-1, 2)[correlation.argmax()] * camera.scale
            target = camera.project(point[None]) + shift
            found.append(
                Observations.of_points(at_landmarks(np.array([index])), target, PATCH_ERROR)
            )
    return found


def observe_ear(
    side: Photograph, proxy: ProxyMesh, camera: Pinhole, hint: Floats | None
) -> Observations | None:
    """The near ear, unless it is hidden. `hint` is the (2,) place where the detector saw it."""
    ear = np.flatnonzero(region("ear.left" if camera.position[0] > 0 else "ear.right") > 0.9)
    centre = (proxy.control[ear].min(axis=0) + proxy.control[ear].max(axis=0)) / 2
    grid = Grid.about(camera, centre, EAR_SPAN, EAR_SPACING)
    colors = side.colors(grid.places, grid.step)
    bare = skin_in(side, proxy, camera).like_skin(colors.reshape(-1, 3))
    skin = ndimage.gaussian_filter(1.0 * bare.reshape(colors.shape[:2]), 1.5)
    edges = _edges(ndimage.gaussian_filter(_lightness(colors), 1.2)) * np.minimum(2 * skin, 1)
    model, middle = _ear_picture(proxy, camera, grid), camera.project(centre[None])[0]
    shifts = _shifts(grid.side) * EAR_SPACING
    expected = 0 if hint is None else (hint - middle) / camera.scale / 2
    doubt = STRAY_COST * np.square((shifts - expected) / EAR_STRAY).sum(axis=2)
    best, targets, ear_points = LEAST_EAR_CORRELATION, None, ear[:: len(ear) // EAR_POINTS]
    for width, height, tilt in product(EAR_WIDTHS, EAR_HEIGHTS, EAR_TILTS):
        cos, sin = np.cos(tilt), np.sin(tilt)
        warp = np.array([(cos, -sin), (sin, cos)]) * (width, height)
        sources = middle + (grid.places - middle) @ np.linalg.inv(warp).T
        shade, inside = (grid.read(layer, sources) for layer in model)
        correlation = _ear_correlation(shade, inside, edges, skin) - doubt
        if correlation.max() > best:
            best, shift = (
                correlation.max(),
                shifts.reshape(-1, 2)[correlation.argmax()] * camera.scale,
            )
            targets = middle + shift + (camera.project(proxy.control[ear_points]) - middle) @ warp.T
    return (
        None
        if targets is None
        else Observations.of_points(at_vertices(ear_points), targets, EAR_ERROR)
    )


def _ear_correlation(shade: Floats, inside: Floats, edges: np.ndarray, skin: Floats) -> Floats:
    """At every shift, how well a drawn ear's folds lie along the edges, and its inside on skin."""
    mask = np.minimum(3 * ndimage.gaussian_filter(inside, 2), 1)
    own = _edges(shade) * mask
    energy = _slid(mask, np.abs(edges) ** 2).clip(0) + 0.05 * mask.sum()
    along = _slid(own, edges) / np.sqrt(energy * np.square(np.abs(own)).sum())
    return np.asarray(along - (1 - _slid(inside, skin) / inside.sum()) / 2)


def _ear_picture(proxy: ProxyMesh, camera: Pinhole, grid: Grid) -> tuple[Floats, Floats]:
    """The logarithm of the model's shading, with hollows dark, and where its ear is."""
    drawing = draw(proxy.vertices, proxy.triangles, camera, grid)
    values = [
        proxy.normals @ camera.axes[2],
        proxy.vertices @ camera.axes[2],
        proxy.spread @ region("ear"),
    ]
    lit, height, ear = np.moveaxis(drawing.image(np.column_stack(values)), -1, 0)
    hollow = (ndimage.gaussian_filter(height, 3) - height).clip(0) / (6 * MM)
    return ndimage.gaussian_filter(0.4 * lit - hollow, 1.0), 1.0 * (ear > 0.7)


def _lightness(colors: Floats) -> Floats:
    return np.asarray(np.log(colors.mean(axis=2) + DIM))


def _markings(colors: Floats, shown: Bools, blur: float) -> Floats:
    """Lightness less its broad shading, which differs between the views; zero where not shown."""
    fine, broad = (
        ndimage.gaussian_filter(_lightness(colors) * shown, width / PATCH_SPACING)
        / (ndimage.gaussian_filter(1.0 * shown, width / PATCH_SPACING) + 1e-9)
        for width in (blur, SHADING * blur)
    )
    return np.asarray((fine - broad) * shown)


def _edges(image: Floats) -> np.ndarray:
    """Complex numbers at twice each slope's angle, so that the light may fall from either side."""
    down, across = np.gradient(image)
    slopes = across + 1j * down
    return np.asarray(slopes**2 / (np.abs(slopes) ** 2 + FAINT_EDGE**2))


def _shifts(side: int) -> Floats:
    """(side, side, 2) the shift, in samples, that each entry of `_slid` stands for."""
    steps = fft.fftfreq(side, 1 / side)
    return np.stack(np.meshgrid(steps, steps), axis=-1)


def _slid(pattern: np.ndarray, image: np.ndarray) -> Floats:
    """The sum of their product at every shift of the pattern."""
    return np.asarray(fft.ifft2(fft.fft2(pattern).conj() * fft.fft2(image)).real)


def _correlation(pattern: Floats, image: Floats, mask: Floats) -> Floats:
    """Pearson's correlation under the pattern's mask, at every shift."""
    mask = mask / (mask.sum() + 1e-9)
    pattern = pattern - (mask * pattern).sum()
    variance = (_slid(mask, image**2) - _slid(mask, image) ** 2).clip(0)
    spread = np.sqrt((variance + FAINT_EDGE**2) * ((mask * pattern**2).sum() + FAINT_EDGE**2))
    return np.asarray(_slid(mask * pattern, image) / spread)
