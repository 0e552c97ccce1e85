"""Hidden point removal and normal orientation, by the votes of views from all round a head.

A file's own normals and winding may be flipped, so they are never used. A point faces the way
from which it can be seen. One that cannot be seen at all, in a mouth bag or an inner shell, goes.
"""

from dataclasses import replace

import numpy as np

from mien.compute.arrays import Floats
from mien.compute.threads import in_slices
from mien.geometry.image.ortho_splat import unhidden
from mien.geometry.mesh.operators import unit
from mien.geometry.points.surfels import Surfels
from mien.geometry.transforms import facing, similarity, sphere_directions

VIEWS = 28
HALF_FIELD = 0.23
SIZE = 640  # 0.7 mm a pixel, which tells the two sides of an ear apart.
BLOCKERS = 150_000
MARGIN = 0.0009  # How far behind the nearest disc a noise-free point still counts as seen.
# Cosine between a view and the way out from the head's axis. Views from further round would
# look into an open mask from behind.
MOST_OBLIQUE = -0.25
# Of two shells this close, the inner one shows through the gaps of the outer from a few views.
LEAST_VOTE = 0.02


def outer_surface(cloud: Surfels, half_field: float = HALF_FIELD) -> Surfels:
    """The visible part of a cloud in head space, with its normals turned outwards."""
    blockers = cloud.thinned(BLOCKERS)
    outwards, normals = (v.T.astype("f4", "C") for v in (_outwards(cloud.points), cloud.normals))
    margin = (MARGIN + 3 * np.median(cloud.noise) + 0.3 * np.median(cloud.radii)) / half_field
    directions = sphere_directions(VIEWS).astype(np.float32)

    def vote(share: slice) -> Floats:
        votes = np.zeros(len(cloud), np.float32)
        for direction in directions[share]:
            view = similarity(facing(direction), 1 / half_field)
            seen = unhidden(cloud, blockers, view, SIZE, float(margin))
            votes += (seen & (direction @ outwards > MOST_OBLIQUE)) * (direction @ normals)
        return votes

    votes = np.sum(in_slices(vote, VIEWS), axis=0) / (VIEWS / 4)
    oriented = replace(cloud, normals=cloud.normals * np.sign(votes)[:, None])
    return oriented[np.abs(votes) > LEAST_VOTE]


def _outwards(points: Floats) -> Floats:
    """Directions from the head's axis: downwards beneath the chin, and upwards on the chest."""
    on_axis = np.zeros_like(points)
    slope = np.interp(points[:, 1], (-0.14, -0.115), (-0.7, 0.7))
    on_axis[:, 1] = np.minimum(points[:, 1] + slope * np.maximum(points[:, 2], 0), 0)
    return unit(points - on_axis)
