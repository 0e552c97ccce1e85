"""The mask's texture: one image over its parameters, with v across and u down."""

from dataclasses import replace

import numpy as np

from mien.compute.arrays import Floats, Pixels
from mien.fitting.core.proxy import ProxyMesh, region
from mien.fitting.registration.model_fit import ModelFit
from mien.fitting.texture import plain_skin
from mien.fitting.texture.canvas import Canvas, Spots, mix
from mien.fitting.texture.color_transfer import color_source
from mien.geometry.curves.bspline import Surface, lattice
from mien.geometry.image.bilinear import sample_image
from mien.geometry.mesh.grid_mesh import lattice_triangles
from mien.geometry.spatial.mesh_queries import closest_points
from mien.scan import Scan
from mien.surfaces.mask.face_range import SAMPLES, fill_voids
from mien.template import load_template
from mien.template.ibug import landmarks_on

SIZE = 1024  # About six texels to a millimetre.
LEAST_COLORED = 0.2  # With less of the face in colour, filling the rest would be a smear.


def paint_mask(scan: Scan, model_fit: ModelFit, surface: Surface) -> tuple[Pixels, bool]:
    """The scan's colours, continued over its voids, and True; or a plain skin and False."""
    canvas = _canvas(surface)
    if source := color_source(scan, model_fit.scan_to_head, canvas):
        colors, found = source(canvas.vertex_spots)
        if found.mean() > LEAST_COLORED:
            beneath = fill_voids(np.where(found[:, None] > 0, colors, np.nan), 0).astype(np.float32)

            def brush(spots: Spots) -> Floats:
                return mix(spots.read(beneath), *source(spots))

            return canvas.paint(brush, SIZE), True
    plain = _plain_colors(model_fit.shape.proxy, canvas.vertices)
    return canvas.paint(lambda spots: spots.read(plain), SIZE), False


def _canvas(surface: Surface) -> Canvas:
    """All of it has a neck's long reach for the scan, as a coarse net strays by millimetres."""
    uv = lattice(*SAMPLES)
    triangles = lattice_triangles(np.arange(len(uv)).reshape(SAMPLES).T, closed=False)
    vertices, regions = surface(uv), {"neck": np.ones(len(uv)), "scalp": np.zeros(len(uv))}
    sheet = replace(
        load_template(),
        vertices=vertices,
        triangles=triangles,
        corner_uv=uv[triangles, ::-1],
        regions=regions,
    )
    return Canvas(sheet, vertices, (), vertices)


def _plain_colors(proxy: ProxyMesh, points: Floats) -> Floats:
    """(N, 3) a painted skin's colours, brows and lips included, nearest to (N, 3) points."""
    template = load_template()
    image = plain_skin(template, proxy.control, landmarks_on(proxy.control), SIZE)
    outside = (region("socket", "mouth_cavity")[template.triangles] < 0.5).all(axis=1)
    owners, weights = closest_points(points, proxy.control, template.triangles[outside])
    uv = np.einsum("nc,ncd->nd", weights, template.corner_uv[outside][owners])
    return sample_image(image, uv)
