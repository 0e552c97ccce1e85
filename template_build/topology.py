"""The head cut from the body, and the loops and openings that its edges mark out."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import matrix_power

from mien.compute.arrays import Bools, Ints
from mien.geometry.mesh.operators import graph_laplacian, unique_edges
from mien.template import Opening
from template_build.makehuman import MakeHuman
from template_build.quads import QuadMesh, reverse, triangulate

# Edges of the base mesh through which each loop runs. An opening's starts at its first corner.
NECK_EDGE = (757, 758)
LEFT_LID_EDGE = (7769, 7768)
LIP_EDGE = (7192, 7191)
LEFT_NOSTRIL_EDGE = (7043, 7064)
# Rings inside the margin, rings outside it, and edges along the upper side.
EYE_LAYOUT = (10, 9, 14)
MOUTH_LAYOUT = (10, 7, 24)
# The source's targets have lumps that an approximating subdivision hides and Butterfly does not.
EVENING_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Topology:
    """The head's mesh, numbered from zero.

    Attributes:
        source: (N,) each vertex's index in the base mesh.
        triangles: (T, 3).
        mirror: (N,) each vertex's twin.
        neck: The boundary loop.
        openings: `eye.left`, `eye.right` and `mouth`.
        beyond: (N,) the vertices that lie past the rim of each opening, and of the `nostrils`.
    """

    source: Ints
    triangles: Ints
    mirror: Ints
    neck: Ints
    openings: dict[str, Opening]
    beyond: dict[str, Bools]

    def evening(self) -> sparse.csr_array:
        """(N, N) operator that smooths offsets, but for the lids and lips, which stay sharp."""
        free = np.ones(len(self.source), dtype=bool)
        for name, opening in self.openings.items():
            free[self.beyond[name]] = False
            free[opening.rings[opening.margin : opening.margin + 3]] = False
        return self.blur(free, EVENING_ROUNDS)

    def blur(self, free: Bools, rounds: int) -> sparse.csr_array:
        """(N, N) operator; each round takes the free vertices half way to their neighbours."""
        laplacian = graph_laplacian(unique_edges(self.triangles)[0], len(free))
        rates = sparse.diags_array(0.5 * free / laplacian.diagonal())
        return matrix_power(
            sparse.csr_array(sparse.eye_array(len(free)) - rates @ laplacian), rounds
        )


def cut_head(human: MakeHuman) -> Topology:
    body = QuadMesh(human.groups["body"])
    neck = body.around(*NECK_EDGE)
    quads = body.quads[body.left_of(neck)]
    source = np.unique(quads)
    number = np.full(len(human.vertices), -1)
    number[source] = np.arange(len(source))
    mirror = number[human.mirror[source]]

    def beyond(edge: tuple[int, int]) -> Bools:
        loop = body.around(*edge)
        return np.isin(source, body.quads[body.left_of(loop)]) & ~np.isin(source, loop)

    def opening(edge: tuple[int, int], inner: int, outer: int, corner: int) -> Opening:
        margin = body.around(*edge)
        outside = body.rings(reverse(margin), outer)[:, reverse(np.arange(len(margin)))]
        rings = np.vstack([body.rings(margin, inner)[::-1], margin, outside])
        if margin[1] != edge[1]:
            rings = rings[:, reverse(np.arange(len(margin)))]
        return Opening(number[rings], inner, corner)

    eye, mouth = opening(LEFT_LID_EDGE, *EYE_LAYOUT), opening(LIP_EDGE, *MOUTH_LAYOUT)
    socket, nostril = beyond(LEFT_LID_EDGE), beyond(LEFT_NOSTRIL_EDGE)
    return Topology(
        source=source,
        triangles=triangulate(human.vertices[source], number[quads], mirror),
        mirror=mirror,
        neck=number[neck],
        openings={
            "eye.left": eye,
            "eye.right": Opening(mirror[eye.rings], eye.margin, eye.corner),
            "mouth": Opening(mirror[mouth.rings], mouth.margin, mouth.corner),
        },
        beyond={
            "eye.left": socket,
            "eye.right": socket[mirror],
            "mouth": beyond(LIP_EDGE),
            "nostrils": nostril | nostril[mirror],
        },
    )
