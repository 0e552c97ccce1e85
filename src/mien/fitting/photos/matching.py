"""Find in the profile the features that lie within its outline: eye, brow, nostril, mouth, ear.

The networks are lost on a profile. So the front photograph is wrapped on the model and turned to
the side, and patches of that are sought in the side photograph. The ear, which the front hardly
shows, is sought by the model's own folds.
"""

from itertools import product

import numpy as np
from scipy import fft, ndimage

from mien.fitting.mould import Mould, region
from mien.fitting.photos.drawing import Grid, draw
from mien.fitting.photos.outline import skin_in
from mien.fitting.photos.sightings import MM, Sightings, at_landmarks, at_vertices
from mien.fitting.texture.palette import DIM
from mien.geometry.arrays import Floats
from mien.geometry.pinhole import Pinhole
from mien.scan.photograph import Photograph
from mien.template.landmarks import RIGHT_TWINS, landmarks_on

PATCHES = (45, 25, 35, 54)  # Landmarks on the left: eye corner, brow, nostril and mouth corner.
PATCH_RADIUS, PATCH_SPAN, PATCH_SPACING = 7 * MM, 72 * MM, 0.6 * MM
PATCH_STRAY = (14 * MM, 4 * MM)  # Along the head and up it. The front view has fixed the heights.
PATCH_ERROR, LEAST_LIKENESS = 0.8 * MM, 0.45
EAR_SPAN, EAR_SPACING = 144 * MM, 1.0 * MM
EAR_STRAY = 26 * MM
EAR_WIDTHS, EAR_HEIGHTS, EAR_TILTS = (0.9, 1.05, 1.2), (0.88, 1.0, 1.12, 1.24), (-0.2, 0.0, 0.2)
EAR_ERROR, LEAST_EAR_LIKENESS = 1.5 * MM, 0.2
EAR_PINS = 24
FAINT_EDGE = 0.02  # A change in the logarithm of lightness over a sample. Less is only noise.


def sight_patches(
    front: Photograph, side: Photograph, mould: Mould, cameras: list[Pinhole]
) -> list[Sightings]:
    """The landmarks of the near side whose surroundings can be found in both photographs."""
    camera, found = cameras[1], []
    for left in PATCHES:
        index = left if camera.position[0] > 0 else RIGHT_TWINS[left]
        point = landmarks_on(mould.control)[index]
        grid = Grid.about(camera, point, PATCH_SPAN, PATCH_SPACING)
        drawing = draw(mould.vertices, mould.triangles, camera, grid)
        points = drawing.image(mould.vertices)
        wrapped = front.colors(
            cameras[0].project(points.reshape(-1, 3)), PATCH_SPACING * cameras[0].scale
        )
        mask = np.exp(-np.square(points - point).sum(axis=2) / (2 * PATCH_RADIUS**2))
        mask *= ndimage.binary_erosion(drawing.covered, iterations=4, border_value=1)
        pictures = (wrapped.reshape(points.shape), side.colors(grid.places, grid.step))
        likeness = _correlation(*(_blurred_log(p, 1.5) for p in pictures), mask)
        shifts = _shifts(grid.side) * PATCH_SPACING
        along = (shifts * (1, -1)) @ camera.axes[:2, [2, 1]] / PATCH_STRAY
        likeness -= 0.3 * np.square(along).sum(axis=2)
        if likeness.max() > LEAST_LIKENESS:
            shift = shifts.reshape(-1, 2)[likeness.argmax()] * camera.scale
            target = camera.project(point[None]) + shift
            found.append(Sightings.of_points(at_landmarks(np.array([index])), target, PATCH_ERROR))
    return found


def sight_ear(
    side: Photograph, mould: Mould, camera: Pinhole, hint: Floats | None
) -> Sightings | None:
    """The near ear, unless it is hidden. `hint` is the (2,) place where the detector saw it."""
    ear = np.flatnonzero(region("ear.left" if camera.position[0] > 0 else "ear.right") > 0.9)
    centre = (mould.control[ear].min(axis=0) + mould.control[ear].max(axis=0)) / 2
    grid = Grid.about(camera, centre, EAR_SPAN, EAR_SPACING)
    colors = side.colors(grid.places, grid.step)
    skin = ndimage.gaussian_filter(
        skin_in(side, mould, camera).like_skin(colors.reshape(-1, 3)).reshape(colors.shape[:2])
        * 1.0,
        1.5,
    )
    edges = _edges(_blurred_log(colors, 1.2)) * np.minimum(2 * skin, 1)
    model, middle = _ear_picture(mould, camera, grid), camera.project(centre[None])[0]
    shifts = _shifts(grid.side) * EAR_SPACING
    expected = 0 if hint is None else (hint - middle) / camera.scale / 2
    doubt = 0.15 * np.square((shifts - expected) / EAR_STRAY).sum(axis=2)
    best, targets = LEAST_EAR_LIKENESS, None
    pins = ear[:: len(ear) // EAR_PINS]
    for width, height, tilt in product(EAR_WIDTHS, EAR_HEIGHTS, EAR_TILTS):
        warp = np.array([(np.cos(tilt), -np.sin(tilt)), (np.sin(tilt), np.cos(tilt))]) * (
            width,
            height,
        )
        sources = middle + (grid.places - middle) @ np.linalg.inv(warp).T
        shade, inside = (grid.read(layer, sources) for layer in model)
        mask = np.minimum(3 * ndimage.gaussian_filter(inside, 2), 1)
        own = _edges(shade) * mask
        energy = _slid(mask, np.abs(edges) ** 2).clip(0) + 0.05 * mask.sum()
        likeness = _slid(own, edges) / np.sqrt(energy * np.square(np.abs(own)).sum()) - doubt
        likeness -= 0.5 * (1 - _slid(inside, skin) / inside.sum())
        if likeness.max() > best:
            best, shift = likeness.max(), shifts.reshape(-1, 2)[likeness.argmax()] * camera.scale
            targets = middle + shift + (camera.project(mould.control[pins]) - middle) @ warp.T
    return None if targets is None else Sightings.of_points(at_vertices(pins), targets, EAR_ERROR)


def _ear_picture(mould: Mould, camera: Pinhole, grid: Grid) -> tuple[Floats, Floats]:
    """The logarithm of the model's shading, with hollows dark, and where its ear is."""
    drawing = draw(mould.vertices, mould.triangles, camera, grid)
    values = [
        mould.normals @ camera.axes[2],
        mould.vertices @ camera.axes[2],
        mould.spread @ region("ear"),
    ]
    lit, height, ear = np.moveaxis(drawing.image(np.column_stack(values)), -1, 0)
    hollow = (ndimage.gaussian_filter(height, 3) - height).clip(0) / (6 * MM)
    return ndimage.gaussian_filter(0.4 * lit - hollow, 1.0), 1.0 * (ear > 0.7)


def _blurred_log(colors: Floats, width: float) -> Floats:
    return np.asarray(ndimage.gaussian_filter(np.log(colors.mean(axis=2) + DIM), width))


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
