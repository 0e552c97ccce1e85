"""Silhouette matching: the person's outline in a photograph, and the model's own against it."""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from mien.compute.arrays import Bools, Floats, Ints
from mien.fitting.core.proxy import ProxyMesh, region
from mien.fitting.photos.bundle_adjustment import refine_camera
from mien.fitting.photos.matte import MIDDLE, SPACING, Matte
from mien.fitting.photos.model_image import Grid, draw
from mien.fitting.photos.observations import MM, Observations, at_vertices, sees_profile
from mien.fitting.texture.palette import DIM, Palette
from mien.geometry.mesh.operators import unit
from mien.geometry.pinhole import Pinhole
from mien.scan.inputs.photograph import Photograph
from mien.template import load_template
from mien.template.ibug import landmarks_on

EDGE_SEARCH = np.linspace(-2.4, 2.4, 17) * MM  # About the matte's edge, for the true one.
UNDER_EDGE = (2.5 * MM, 6 * MM)  # Where the colour is read that tells skin from hair.
HAIR_DARKER, HAIR_HUE = 0.6, 0.3  # As logarithms. Skin at an outline is often in shade.
TURN = 9 * MM  # The distance that counts as much as a radian between normals.
GRAZING = 0.45  # The greatest cosine between a normal on the rim and the way to the camera.
PROFILE_ERROR, OTHER_ERROR = 1.5 * MM, 3.0 * MM
BROW, COLLAR = 55 * MM, -0.115  # Heights on the template.
CHEEKS = [29, 31, 35, 2, 14]  # Landmarks, between which lies bare skin.
TILTS, ZOOMS = (-0.2, 0.0, 0.2), (-0.1, 0.0, 0.1)  # Where the search for a profile starts from.


@dataclass(frozen=True, eq=False)
class Outline:
    """(K, 2) places, their outward normals, which are (K,) on skin, and pixels to a metre."""

    places: Floats
    normals: Floats
    bare: Bools
    scale: float

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(np.hstack([self.places / self.scale, TURN * self.normals]))


@dataclass(frozen=True, eq=False)
class Rim:
    """(R,) control vertices on the model's silhouette, and their (R, 3) normals."""

    vertices: Ints
    normals: Floats

    def __getitem__(self, chosen: Bools) -> "Rim":
        return Rim(self.vertices[chosen], self.normals[chosen])

    def outwards(self, camera: Pinhole) -> Floats:
        """(R, 2) in the picture."""
        return unit(self.normals @ camera.axes[:2].T * (1, -1))


def trace_outline(
    photograph: Photograph, matte: Matte, proxy: ProxyMesh, camera: Pinhole
) -> Outline:
    """The matte's edge, moved to the sharpest change of colour close by."""
    person = matte.depths > 0
    edge = person & ~ndimage.binary_erosion(person, border_value=1)
    slopes = [ndimage.gaussian_filter(matte.depths, 1.2, order) for order in ((0, 1), (1, 0))]
    places, normals = matte.grid.places[edge], -unit(np.stack(slopes, axis=-1)[edge])

    def colors_at(offsets: Floats, footprint: float) -> Floats:
        across = places[:, None] + camera.scale * offsets[:, None] * normals[:, None]
        return photograph.colors(across, footprint * camera.scale)

    places = places + normals * matte.grid.step / 2
    change = np.linalg.norm(np.gradient(colors_at(EDGE_SEARCH, 0.4 * MM), axis=1), axis=2)
    sharpest = (change / (change.max(axis=1, keepdims=True, initial=0) + 1e-6)) ** 4 + 1e-9
    places = places + normals * camera.scale * (sharpest @ EDGE_SEARCH / sharpest.sum(1))[:, None]
    under = colors_at(-np.array(UNDER_EDGE), 2 * MM).mean(axis=1)
    ratios = np.log((under + DIM) / (skin_in(photograph, proxy, camera).skin + DIM))
    bare = (ratios.mean(axis=1) > -HAIR_DARKER) & (np.ptp(ratios, axis=1) < HAIR_HUE)
    shown = photograph.holds(places + 3 * MM * camera.scale * normals)
    return Outline(places[shown], normals[shown], bare[shown] & (not matte.cramped), camera.scale)


def skin_in(photograph: Photograph, proxy: ProxyMesh, camera: Pinhole) -> Palette:
    """The colour of the cheeks."""
    points = landmarks_on(proxy.control)[CHEEKS]
    shares = np.linspace(0.2, 0.8, 8)[:, None, None]
    cheeks = (shares * points[1:3] + (1 - shares) * points[3:] + (0, 10 * MM, 0)).reshape(-1, 3)
    colors = photograph.colors(camera.project(cheeks), 4 * MM * camera.scale)
    return Palette(np.median(colors, axis=0), None)


def find_rim(proxy: ProxyMesh, camera: Pinhole) -> Rim:
    """The vertices with nothing of the head just beyond them."""
    grid = Grid.about(camera, MIDDLE, 0.4, SPACING / 2)
    covered = draw(proxy.vertices, proxy.triangles, camera, grid).covered
    normals = proxy.normals[: len(proxy.control)]
    towards = np.einsum("nd,nd->n", normals, unit(camera.position - proxy.control))
    grazing = np.flatnonzero((np.abs(towards) < GRAZING) & normals.any(axis=1))
    rim = Rim(grazing, normals[grazing])
    beyond = camera.project(proxy.control[grazing]) + 0.7 * MM * camera.scale * rim.outwards(camera)
    return rim[grid.read(covered, beyond) < 0.5]


def observe_outline(
    outline: Outline, rim: Rim, control: Floats, camera: Pinhole, reach: float
) -> Observations:
    """Draw the rim to the nearest outline that faces the same way, within `reach` metres.

    Hair is left for later. On a profile's face all is followed, so a beard counts as skin.
    """
    seen = camera.project(control[rim.vertices])
    distances, nearest = outline.tree.query(
        np.hstack([seen / outline.scale, TURN * rim.outwards(camera)])
    )
    on_profile = _profile()[rim.vertices] & sees_profile(camera)
    above_collar = load_template().vertices[rim.vertices, 1] > COLLAR
    kept = (distances < reach * np.where(on_profile, 1, 2)) & above_collar
    kept[kept] &= on_profile[kept] | outline.bare[nearest[kept]]
    nearest, errors = nearest[kept], np.where(on_profile, PROFILE_ERROR, OTHER_ERROR)[kept]
    errors = errors * (1 + (2 * distances[kept] / reach) ** 2)
    places = at_vertices(rim.vertices[kept])
    return Observations.of_lines(places, outline.places[nearest], outline.normals[nearest], errors)


def align_profile(outline: Outline, proxy: ProxyMesh, camera: Pinhole) -> Pinhole:
    """The camera near this one that best lays the model's profile on the outline."""
    rim = find_rim(proxy, camera)
    rim, cameras = rim[_profile()[rim.vertices]], []
    nose = landmarks_on(proxy.control)[[30]]
    for tilt, zoom in product(TILTS, ZOOMS):
        moved = camera.moved(np.array([0, 0, tilt, 0, 0, zoom]))
        back = (camera.project(nose) - moved.project(nose))[0] * (1, -1) / moved.scale
        moved = moved.moved(np.array([0, 0, 0, *back, 0]))
        for reach in np.geomspace(30 * MM, 12 * MM, 7):
            moved = refine_camera(
                moved, observe_outline(outline, rim, proxy.control, moved, reach), proxy.control
            )
        cameras.append(moved)

    def misfit(moved: Pinhole) -> float:
        before, seen = (lens.project(proxy.control[rim.vertices]) for lens in (camera, moved))
        traits = np.hstack([seen / outline.scale, TURN * rim.outwards(moved)])
        strayed = np.linalg.norm(seen - before, axis=1).mean() / outline.scale
        missed = np.minimum(outline.tree.query(traits)[0], TURN).mean()
        return float(missed * outline.scale / moved.scale + 0.05 * strayed)

    return min(cameras, key=misfit)


def profile_gaps(outline: Outline, proxy: ProxyMesh, camera: Pinhole) -> Floats:
    """Metres from the outline to each vertex of the model's profile, between brow and chin."""
    rim = find_rim(proxy, camera)
    rim = rim[_profile()[rim.vertices]]
    seen = camera.project(proxy.control[rim.vertices])
    distances, nearest = KDTree(outline.places).query(seen)
    across = np.abs(np.einsum("kd,kd->k", seen - outline.places[nearest], outline.normals[nearest]))
    return np.asarray(np.maximum(across / camera.scale, distances / camera.scale - SPACING))


@cache
def _profile() -> Bools:
    """(N,) the face from the brows down to under the chin."""
    _, height, ahead = load_template().vertices.T
    return np.asarray((height < BROW) & (ahead > 55 * MM) & (region("eyelids") < 0.1))
