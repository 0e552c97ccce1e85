"""Per-vertex data weights and stiffness for non-rigid ICP."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.core.correspondences import ramp
from mien.fitting.core.metrics import errors_at
from mien.fitting.core.proxy import ProxyMesh, region
from mien.fitting.registration.local_affine import around
from mien.geometry.mesh.operators import graph_laplacian, unique_edges
from mien.geometry.points.surfels import Surfels
from mien.geometry.solvers.sparse_solve import diffuse
from mien.template import load_template

EAR_STIFFNESS = (300.0, 5.0)  # For an ear that is not seen at all, and one seen clearly.
EAR_SURROUND = 0.012  # The scan is as doubtful this far about a doubtful ear.
NECK_STIFFNESS = 12.0  # A neck is plain, and whatever is not plain there is a collar.
SCALP_STIFFNESS = 10.0  # Tufts and spikes of hair are not followed.
RIM_STIFFNESS = 6.0  # On lids and lips, whose thin rings a scan's noise would tangle.
# Where the scan is unreliable, these leave it only the forms that are wider than a lump.
LEAST_DATA_WEIGHT, WEAK_STIFFNESS = 0.06, 45.0
BROAD = 0.4  # The least reliability of scalp and neck, whose long edges are stiff enough.
UNSEEN = (0.03, 0.2)  # Ambient visibilities at which a vertex takes no detail, and all of it.
# Away from the face, bare skin lies this near the control mesh; hair and cloth lie further off.
BARE = (0.0005, 0.0002)
# Detail would undo the contacts of lids and lips, so it fades in over the rings beyond them.
RIM_DETAIL = {"eye.left": (0, 0.3, 0.8), "eye.right": (0, 0.3, 0.8), "mouth": (0, 0.7)}
SHUT_DETAIL = (0, 0, 0, 0.2, 0.5, 0.8)  # The seam of a shut eye must not stay on its open lids.


@dataclass(frozen=True, eq=False)
class VertexWeights:
    """(N,) each: the weight of the scan from 0 to 1, and a factor on the mesh's stiffness."""

    data_weight: Floats
    stiffness: Floats


def icp_weights(ears: Mapping[str, float], ignored: Floats, reliability: Floats) -> VertexWeights:
    """The vertex weights for non-rigid ICP.

    `ears` says, from 0 to 1, how clearly the scan shows each ear. The others are (N,).
    """
    reliability = np.maximum(reliability, BROAD * (1 - around("face", 0.02)))
    data_weight = (1 - ignored) * (LEAST_DATA_WEIGHT + (1 - LEAST_DATA_WEIGHT) * reliability)
    stiffness = 1 + (NECK_STIFFNESS - 1) * region("neck") + (SCALP_STIFFNESS - 1) * region("scalp")
    for opening in load_template().openings.values():
        stiffness[opening.rings[: opening.margin + 3]] = RIM_STIFFNESS
    for ear, clarity in ears.items():
        data_weight *= 1 - (1 - clarity) * around(ear, EAR_SURROUND)
        stiffness *= (EAR_STIFFNESS[0] ** (1 - clarity) * EAR_STIFFNESS[1] ** clarity) ** region(
            ear
        )
    return VertexWeights(data_weight, np.maximum(stiffness, WEAK_STIFFNESS ** (1 - reliability)))


def share_of_detail(
    proxy: ProxyMesh, cloud: Surfels, data_weight: Floats, expression: Mapping[str, float]
) -> Floats:
    """(N,) how much of the scan's fine detail each control vertex takes, from 0 to 1."""
    template = load_template()
    share = data_weight**2 * ramp(proxy.visibility[: len(data_weight)], UNSEEN)
    for name, rising in RIM_DETAIL.items():
        opening = template.openings[name]
        if expression.get(f"eyeBlink{name.removeprefix('eye.').title()}", 0) > 0.5:
            rising = SHUT_DETAIL
        share[opening.rings[opening.margin :][: len(rising)]] *= np.array(rising)[:, None]
    dressed = (1 - _bareness(proxy, cloud)) * ramp(region("face", "ear"), (0.9, 0.3))
    return share * (1 - dressed) * (1 - region("socket", "mouth_cavity"))


def plain_skin() -> Floats:
    """(N,) one on the cheeks, brow and chin, which have no creases of their own."""
    features = np.max([around(name, 0.006) for name in ("eyelids", "lips", "nose", "ear")], axis=0)
    return np.asarray(region("face") * (1 - features))


def _bareness(proxy: ProxyMesh, cloud: Surfels) -> Floats:
    """(N,) one where the scan is as smooth as skin, and zero where it is rough."""
    errors = errors_at(proxy.control, cloud)
    laplacian = graph_laplacian(unique_edges(load_template().triangles)[0], len(errors))
    known = np.isfinite(errors) * (1 - region("ear")) + 1e-3
    return ramp(diffuse(np.nan_to_num(errors), known, laplacian) - np.median(cloud.noise), BARE)
