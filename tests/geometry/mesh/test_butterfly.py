import numpy as np
import pytest
from scipy.spatial import ConvexHull, KDTree
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
from vtkmodules.vtkFiltersModeling import vtkButterflySubdivisionFilter

from mien.geometry.mesh.displaced_subdivision import build_levels, displaced
from mien.geometry.mesh.operators import area_vectors, unique_edges, unit


def random_ball(count=120):
    points = unit(np.random.default_rng(1).normal(size=(count, 3)))
    triangles = ConvexHull(points).simplices
    inward = np.sum(area_vectors(points, triangles) * points[triangles[:, 0]], axis=1) < 0
    return points, np.where(inward[:, None], triangles[:, ::-1], triangles)


def regular_grid(size=9):
    index = np.arange(size * size).reshape(size, size)
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
    triangles = np.vstack([np.dstack([a, b, c]), np.dstack([a, c, d])]).reshape(-1, 3)
    return np.stack(np.divmod(index.ravel(), size), axis=1).astype(float), triangles


def bowl():
    points, triangles = random_ball()
    used, kept = np.unique(triangles[points[triangles, 2].mean(1) < 0.5], return_inverse=True)
    return points[used], kept.reshape(-1, 3)


def rim_edges(triangles):
    return np.bincount(unique_edges(triangles)[1].ravel()) == 1


def by_vtk(points, triangles, levels):
    mesh, places, cells = vtkPolyData(), vtkPoints(), vtkCellArray()
    places.SetData(numpy_to_vtk(points))
    for triangle in triangles.tolist():
        cells.InsertNextCell(3, triangle)
    mesh.SetPoints(places)
    mesh.SetPolys(cells)
    butterfly = vtkButterflySubdivisionFilter()
    butterfly.SetInputData(mesh)
    butterfly.SetNumberOfSubdivisions(levels)
    butterfly.Update()
    return vtk_to_numpy(butterfly.GetOutput().GetPoints().GetData()).copy()


def test_matches_vtk_at_every_valence():
    points, triangles = random_ball()
    assert set(np.bincount(triangles.ravel())) >= {3, 4, 5, 6, 7, 8, 9}
    ours, theirs = displaced(points, build_levels(triangles, 2), ()), by_vtk(points, triangles, 2)
    assert len(ours) == len(theirs)
    assert KDTree(ours).query(theirs)[0].max() < 1e-6


def test_boundary_matches_vtk():
    points, triangles = bowl()
    rim = displaced(points, build_levels(triangles, 1), ())[len(points) :][rim_edges(triangles)]
    assert len(rim) > 8
    assert KDTree(by_vtk(points, triangles, 1)).query(rim)[0].max() < 1e-6


@pytest.mark.parametrize("mesh", [random_ball, bowl, regular_grid])
def test_interpolates_and_is_affine(mesh):
    points, triangles = mesh()
    (level,) = build_levels(triangles, 1)
    np.testing.assert_array_equal((level.refine @ points)[: len(points)], points)
    np.testing.assert_allclose(level.refine.sum(axis=1), 1)


def test_regular_grid_gives_cubics_inside_and_quadratics_up_to_the_boundary():
    points, triangles = regular_grid()
    (level,) = build_levels(triangles, 1)
    fine = level.spread(points)

    def error(polynomial):
        return np.abs(level.refine @ polynomial(*points.T) - polynomial(*fine.T))

    inside = np.abs(fine - 4).max(axis=1) <= 3
    off_corners = np.abs(fine - 4).min(axis=1) <= 3
    assert error(lambda x, y: x**3 - 2 * x * x * y + y**3)[inside].max() < 1e-9
    assert error(lambda x, y: x * x + 3 * x * y - y * y + x)[off_corners].max() < 1e-9


@pytest.mark.parametrize("mesh", [random_ball, bowl])
def test_creases_vanish_in_the_limit(mesh):
    points, triangles = mesh()

    def mean_crease(count):
        levels = build_levels(triangles, count)
        normals = unit(area_vectors(displaced(points, levels, ()), levels[-1].triangles))
        edges, sides = unique_edges(levels[-1].triangles)
        sums = np.zeros((len(edges), 3))
        np.add.at(sums, sides, normals[:, None])
        about_control = (edges[:, 0] < len(points)) & ~rim_edges(levels[-1].triangles)
        return np.arccos(np.linalg.norm(sums[about_control], axis=1).clip(max=2) / 2).mean()

    assert mean_crease(4) < 0.5 * mean_crease(2)


def test_refuses_inconsistent_winding():
    with pytest.raises(ValueError, match="manifold"):
        build_levels(np.array([[0, 1, 2], [0, 1, 3]]), 1)
