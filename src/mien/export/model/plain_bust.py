"""A plain bust in a crew-necked shirt, lofted from the rim of a neck through cross-sections."""

import numpy as np

from mien.compute.arrays import Floats
from mien.geometry.mesh.grid_mesh import lattice_triangles
from mien.geometry.mesh.operators import unit, vertex_normals
from mien.geometry.smoothstep import smoothstep
from mien.head import FINISHES, Material, Mesh

COLUMNS, ROWS_A_SECTION = 128, 5
# Metres from the rim, outward and upward: from inside the neck, over the collar and down to a seam.
COLLAR = (
    (-0.004, 0.002),
    (-0.002, 0.006),
    (0.001, 0.0075),
    (0.0035, 0.006),
    (0.0065, 0.001),
    (0.0105, -0.005),
    (0.011, -0.0075),
)
# Metres from the rim's middle, for a body of the usual size: half the width, the depth ahead
# and behind, and the height at the side, the front and the back.
SECTIONS = (
    (0.125, 0.082, 0.078, -0.020, -0.062, -0.025),
    (0.185, 0.102, 0.092, -0.045, -0.095, -0.062),
    (0.218, 0.120, 0.100, -0.100, -0.140, -0.115),
    (0.232, 0.134, 0.100, -0.200, -0.210, -0.200),
    (0.238, 0.128, 0.088, -0.310, -0.310, -0.310),
    (0.238, 0.122, 0.078, -0.400, -0.400, -0.400),
)
ARM_RADIUS, ARMPIT = 0.046, (-0.07, -0.19)  # The arms part from the chest between two heights.
SHIRT = (0.035, 0.06, 0.1, 1.0)


def plain_bust(rim: Floats, scale: float) -> Mesh:
    """The shirt under a neck's (R, 3) rim, for a body of `scale` times the usual size."""
    from scipy.interpolate import CubicSpline  # It takes a tenth of a second to import.

    centre = (rim.min(axis=0) + rim.max(axis=0)) / 2
    rim = (rim - centre) / scale
    angles = np.linspace(-np.pi, np.pi, COLUMNS, endpoint=False)
    own = np.arctan2(rim[:, 0], rim[:, 2])
    top = np.column_stack([np.interp(angles, own, axis, period=2 * np.pi) for axis in rim.T])
    collar = [top + out * unit(top * (1, 0, 1)) + (0, up, 0) for out, up in COLLAR]
    sections = np.array([collar[-1], *(_section(angles, *sizes) for sizes in SECTIONS)])
    steps = np.arange(1, len(SECTIONS) * ROWS_A_SECTION + 1) / ROWS_A_SECTION
    shirt = _with_arms(CubicSpline(range(len(sections)), sections, bc_type="natural")(steps))
    base = [shirt[-1] * (share, 1, share) - (0, 0.004, 0) for share in (0.98, 0.9, 0)]
    rows = np.concatenate([collar, shirt, base])
    vertices = centre + scale * rows.reshape(-1, 3)
    index = np.arange(len(vertices)).reshape(len(rows), COLUMNS)
    index[-1] = index[-1, 0]
    triangles = lattice_triangles(index[::-1], closed=True)
    normals = unit(vertex_normals(vertices, triangles))
    material = Material(SHIRT, roughness=0.9, finish=FINISHES["cloth"])
    return Mesh(vertices, normals, triangles, np.zeros((len(triangles), 3, 2)), material)


def _section(angles: Floats, *sizes: float) -> Floats:
    """(C, 3) a ring through the sizes of a row of `SECTIONS`, with more points at the arms."""
    width, ahead, behind, side, front, back = sizes
    across, along = np.sin(angles), np.cos(angles)
    height = side + (np.where(along > 0, front, back) - side) * along**2
    depth = (ahead + behind) / 2 * along + (ahead - behind) / 2 * along**2
    return np.column_stack([width * across, height, depth])


def _with_arms(rows: Floats) -> Floats:
    """(R, C, 3) rings whose depth is, below the armpit, that of a chest between two round arms."""
    x, y, z = np.moveaxis(rows, 2, 0)
    width = np.abs(x).max(axis=1, keepdims=True)
    ahead, behind = z.max(axis=1, keepdims=True), z.min(axis=1, keepdims=True)
    across = np.minimum(np.abs(x) / np.maximum(width - 1.45 * ARM_RADIUS, 1e-3), 1)
    chest = np.where(z > 0, ahead, -behind) * (1 - across**2.8) ** 0.5
    arm = 1.15 * np.sqrt(np.maximum(ARM_RADIUS**2 - (np.abs(x) - width + ARM_RADIUS) ** 2, 0))
    parted = np.sign(z) * (chest**6 + arm**6) ** (1 / 6)
    return np.stack([x, y, z + smoothstep(y, *ARMPIT) * (parted - z)], axis=-1)
