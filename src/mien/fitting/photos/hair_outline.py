"""Fit the scalp to the hair's outline, as one smooth, symmetrical shell.

Two outlines say nothing of the hair between them. So its thickness is a polynomial of low degree
in the direction from the head's centre, which stays round where a finer field would grow crests.
"""

from collections.abc import Sequence

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.fitting.core.proxy import ProxyMesh, region
from mien.fitting.photos.matte import Matte
from mien.fitting.photos.observations import MM
from mien.fitting.photos.outline import find_rim
from mien.fitting.registration.hair_shell import CENTRE
from mien.geometry.mesh.operators import graph_laplacian, unique_edges, unit
from mien.geometry.pinhole import Pinhole
from mien.geometry.smoothstep import smoothstep
from mien.geometry.solvers.sparse_solve import diffuse
from mien.scan.inputs.photograph import Photograph
from mien.template import load_template

STEPS = np.arange(-2, 28) * MM  # Thicknesses tried. A bun is no shell, and is cut down to the last.
OUTSIDE_COST = 8.0  # Against falling short: a shell beyond the hair would have no colour.
PLAINNESS = 0.3  # Draws all but the mean thickness to zero, against one vertex of the rim.
ROUNDS = 5
RISE = 0.012  # The pull of the shell against the mesh's smoothness, which rounds the hairline.


def swell_to_mattes(proxy: ProxyMesh, views: Sequence[tuple[Photograph, Pinhole, Matte]]) -> Floats:
    """(N, 3) control vertices, with the scalp moved along rays from the head's centre."""
    rays, scalp = unit(proxy.control - CENTRE), smoothstep(region("scalp"), 0.5, 1)
    rims, thicknesses = [], []
    for photograph, camera, matte in views:
        rim = find_rim(proxy, camera).vertices
        rim = rim[(scalp[rim] > 0.5) & (proxy.control[rim, 1] > CENTRE[1])]
        along = proxy.control[rim, None] + STEPS[:, None] * rays[rim, None]
        places = camera.project(along.reshape(-1, 3)).reshape(len(rim), len(STEPS), 2)
        # Where the frame cuts the hair, it has no outline.
        framed = photograph.holds(places[:, -1]) & (not matte.cramped)
        depths = matte.depth_at(places[framed])
        rims.append(rim[framed])
        thicknesses.append(STEPS[np.minimum((depths > 0).sum(axis=1), len(STEPS) - 1)])
    shell = _shell(rays, np.concatenate(rims), np.concatenate(thicknesses))
    held = np.maximum(smoothstep(region("face", "ear"), 0.4, 1), region("socket", "mouth_cavity"))
    held = np.maximum(held, smoothstep(region("neck"), 0.6, 1))
    laplacian = graph_laplacian(unique_edges(load_template().triangles)[0], len(rays)) / 6
    pulls = RISE * scalp + 100 * held**2
    swelling = diffuse(shell * RISE * scalp / (pulls + 1e-12), pulls, laplacian @ laplacian)
    return np.asarray(proxy.control + swelling[:, None] * rays)


def _shell(rays: Floats, rim: Ints, thickness: Floats) -> Floats:
    """(N,) thickness along every ray, from that along the rim's."""
    x, y, z = rays.T
    basis = np.column_stack([np.ones(len(rays)), y, z, x * x, y * z, z * z])
    prior, weights = np.diag([1e-6, *[PLAINNESS] * 5]), np.ones(len(rim))
    for _ in range(ROUNDS):
        rows = basis[rim].T * weights
        shell = basis @ np.linalg.solve(rows @ basis[rim] + prior, rows @ thickness)
        weights = np.where(shell[rim] > thickness, 1, 1 / OUTSIDE_COST)
    return np.asarray(shell.clip(STEPS[0], STEPS[-1]))
