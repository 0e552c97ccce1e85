import numpy as np
from numpy.testing import assert_allclose

from mien.geometry.mesh.operators import graph_laplacian
from mien.geometry.solvers.harmonic_fill import fill_harmonic, grid_edges


def test_a_hole_in_a_saddle_is_closed_by_the_saddle():
    y, x = np.indices((7, 9)).reshape(2, -1)
    saddle, void = 1.0 * x * x - y * y, (abs(x - 4) < 3) & (abs(y - 3) < 2)
    laplacian = graph_laplacian(grid_edges((7, 9)), 63)
    assert_allclose(
        fill_harmonic(np.where(void, np.nan, saddle), void, laplacian), saddle, atol=1e-9
    )


def test_a_ring_is_filled_across_its_seam_and_slack_lets_it_sag():
    values, ring = np.array([np.nan, 2, np.nan, 4]), grid_edges((1, 4), closed=True)
    assert_allclose(fill_harmonic(values, np.isnan(values), graph_laplacian(ring, 4)), [3, 2, 3, 4])
    assert_allclose(
        fill_harmonic(values, np.isnan(values), graph_laplacian(ring, 4), 4), [1, 2, 1, 4]
    )
