import numpy as np
from trimesh import creation

from mien.geometry.image.raster import rasterize_uv
from mien.geometry.mesh.atlas import unwrapped
from mien.geometry.mesh.operators import area_vectors


def test_a_torus_is_unwrapped_without_overlap_or_much_stretch():
    torus = creation.torus(1, 0.4, 96, 48)
    vertices, faces = np.array(torus.vertices), np.array(torus.faces)
    copied, triangles, uv = unwrapped(vertices, faces, 512)
    assert np.array_equal(copied[triangles], faces)
    assert 0 < uv.min() < uv.max() < 1
    areas = np.abs(area_vectors(np.pad(uv, ((0, 0), (0, 1))), triangles)[:, 2])
    covered = (rasterize_uv(uv[triangles], 512)[0] >= 0).mean()
    assert 0.4 < 0.99 * areas.sum() < covered
    density = areas / torus.area_faces
    assert density.min() > 0.5 * density.max()
