"""Segment the person from the background by a random walk, given roughly where the head is.

Samples well inside the model are the person, and samples well outside it are not. Each of the
rest leans to the kind whose nearby colours it is more like, and those leanings are smoothed
everywhere but across edges: a random walk with priors (Grady 2005).
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse
from scipy.spatial import KDTree

from mien.compute.arrays import Bools, Floats
from mien.fitting.core.proxy import ProxyMesh
from mien.fitting.photos.model_image import Grid, draw
from mien.fitting.photos.observations import MM, sees_profile
from mien.geometry.image.bilinear import sample_image
from mien.geometry.mesh.operators import graph_laplacian
from mien.geometry.pinhole import Pinhole
from mien.geometry.solvers.harmonic_fill import grid_edges
from mien.geometry.solvers.sparse_solve import factor
from mien.scan.inputs.photograph import Photograph

MIDDLE = np.array([0.0, 0.02, 0.0])
SPAN, SPACING = 0.42, 1.5 * MM
HAIR_ROOM = 75 * MM  # Beyond the model, except before a profile, lies hair as far out as this.
BARE_FACE = (-85 * MM, 45 * MM, 70 * MM)  # Lowest, highest and rearmost: no hair hangs before it.
SHOULDERS = -0.075  # Below this height, what is beside or behind the neck may be the body.
EXAMPLES = 2500
LEAST_BACKGROUND = 20  # Samples.
PLAIN_SHARE = 0.8
NEIGHBOURS = 6
COLOR_PER_METRE = 110.0  # A colour 10 cm away is as unlike as one that differs by 11 levels.
CHROMA = 2.0  # Against lightness, which shading changes.
GRAIN = 4.0  # Levels by which samples of one surface differ.
LEANING = 0.02  # Against the tie between two like neighbours.


@dataclass(frozen=True, eq=False)
class Matte:
    """Where the person is.

    Attributes:
        grid: Over the photograph.
        depths: (side, side) metres inside the outline, and negative outside it.
        cramped: Whether the frame is so tight that hair may have been taken for the background.
    """

    grid: Grid
    depths: Floats
    cramped: bool

    def depth_at(self, places: Floats) -> Floats:
        return self.grid.read(self.depths, places)


def cut_out(photograph: Photograph, proxy: ProxyMesh, camera: Pinhole, doubt: float) -> Matte:
    """The person in a photograph, whose face is within `doubt` metres of the model's."""
    grid = Grid.about(camera, MIDDLE, SPAN, SPACING)
    places, cramped = grid.places, False
    if photograph.opacity is not None:
        opacity = sample_image(photograph.opacity, places.reshape(-1, 2) / photograph.size)
        person = opacity.reshape(grid.side, grid.side) > 127
    else:
        inside, outside = _seeds(proxy, camera, grid, doubt)
        shown = photograph.holds(places)
        cramped = bool((outside & shown).sum() < LEAST_BACKGROUND)
        if (outside & shown).sum() > EXAMPLES:
            outside &= shown
        colors = _opponent(photograph.colors(places, grid.step))
        person = _walk(colors, _leanings(colors, inside, outside), inside, outside) > 0
        patches = ndimage.label(person)[0]
        person = ndimage.binary_fill_holes(np.isin(patches, patches[inside]) & person)
    edt = ndimage.distance_transform_edt
    return Matte(grid, SPACING * np.where(person, edt(person) - 0.5, 0.5 - edt(~person)), cramped)


def _seeds(proxy: ProxyMesh, camera: Pinhole, grid: Grid, doubt: float) -> tuple[Bools, Bools]:
    """(side, side) samples that are surely the person, and those that are surely not."""
    drawing = draw(proxy.vertices, proxy.triangles, camera, grid)
    away, nearest = ndimage.distance_transform_edt(~drawing.covered, SPACING, return_indices=True)
    _, height, ahead = np.moveaxis(drawing.image(proxy.vertices)[tuple(nearest)], -1, 0)
    low, high, rear = BARE_FACE
    bare = sees_profile(camera) & (height > low) & (height < high) & (ahead > rear)
    depth = ndimage.distance_transform_edt(drawing.covered, SPACING)
    inside = depth > np.where(ahead > rear, doubt, max(doubt, 18 * MM))
    outside = np.where(bare, away > 1.5 * doubt, (away > HAIR_ROOM) & (height > SHOULDERS))
    return inside, outside


def _opponent(colors: Floats) -> Floats:
    red, green, blue = np.moveaxis(colors, -1, 0)
    lightness = (red + green + blue) / 3
    return np.stack([lightness, CHROMA * (red - green), CHROMA * ((red + green) / 2 - blue)], -1)


def _leanings(colors: Floats, inside: Bools, outside: Bools) -> Floats:
    """(side, side) from -1 where a colour is the background's to 1 where it is the person's."""
    places = np.moveaxis(np.indices(inside.shape), 0, -1) * SPACING * COLOR_PER_METRE
    traits, unknown, distances = np.dstack([colors, places]), ~inside & ~outside, []
    for known in (inside, _plain(colors, outside)):
        examples = traits[known][:: max(int(known.sum()) // EXAMPLES, 1)]
        tree = KDTree(examples, balanced_tree=False)
        distances.append(tree.query(traits[unknown], NEIGHBOURS, eps=1)[0].mean(axis=1) + GRAIN)
    leanings = np.zeros(inside.shape)
    leanings[unknown] = np.tanh(np.log(distances[1] / distances[0]))
    return leanings


def _plain(colors: Floats, outside: Bools) -> Bools:
    """The background's samples less the busiest, as tall or loose hair reaches in among them."""
    busy = ndimage.uniform_filter(np.hypot(*np.gradient(colors[..., 0])), 7)
    return np.asarray(outside & (busy <= max(GRAIN / 2, np.quantile(busy[outside], PLAIN_SHARE))))


def _walk(colors: Floats, leanings: Floats, inside: Bools, outside: Bools) -> Floats:
    edges = grid_edges(inside.shape)
    steps = np.linalg.norm(np.subtract(*colors.reshape(-1, 3)[edges.T]), axis=1)
    laplacian = graph_laplacian(edges, inside.size, 1 / (1 + (steps / GRAIN) ** 2) ** 2)
    field, free = (1.0 * inside - outside).ravel(), (~inside & ~outside).ravel()
    system = laplacian[free][:, free] + LEANING * sparse.eye_array(free.sum())
    field[free] = factor(system)((LEANING * leanings.ravel() - laplacian @ field)[free])
    return np.asarray(field.reshape(inside.shape))
