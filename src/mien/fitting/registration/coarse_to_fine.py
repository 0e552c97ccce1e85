"""Register the skin coarse to fine: local affine ICP, non-rigid ICP, and then displacements."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Bools, Floats
from mien.fitting.core.proxy import ProxyMesh, region
from mien.fitting.core.stages import Stages
from mien.fitting.registration.displacement import measure_detail
from mien.fitting.registration.hair_shell import bald, swell_to_hair
from mien.fitting.registration.local_affine import fit_features
from mien.fitting.registration.model_fit import ModelFit
from mien.fitting.registration.nonrigid_icp import nonrigid_icp
from mien.fitting.registration.vertex_weights import icp_weights, plain_skin, share_of_detail
from mien.geometry.mesh.displaced_subdivision import Level, build_levels
from mien.geometry.smoothstep import smoothstep
from mien.geometry.transforms import similarity
from mien.template import load_template

LEVELS = 2
OCCLUDER_FOOT = (0.009, 0.004)  # Distances from it at which the scan's form counts fully, and not.
OCCLUDER_STAIN = 0.002  # Its colour does not count this near.


@dataclass(frozen=True, eq=False)
class FittedSkin:
    """A skin in head space, at a human size and in the scan's expression.

    Attributes:
        scan_to_head: From the scan's own coordinates.
        control: (N, 3).
        levels: Its subdivisions.
        detail: Offsets for each of them.
        surface: (V, 3) the finest one.
        expression: ARKit weights by name.
        proxies: The control mesh after each stage, at the template's size.
        ears: How clearly the scan shows each ear, from 0 to 1.
        occluded: (V,) where the scan shows something in front of the face.
        lumps: The deviation of the scan's errors that the skin does not follow.
    """

    scan_to_head: Floats
    control: Floats
    levels: tuple[Level, ...]
    detail: tuple[Floats, ...]
    surface: Floats
    expression: Mapping[str, float]
    proxies: Mapping[str, ProxyMesh]
    ears: Mapping[str, float]
    occluded: Bools
    lumps: float


def fit_skin(model_fit: ModelFit, size: float, follow_hair: bool, stage: Stages) -> FittedSkin:
    """Register at the template's size, so that no tolerance depends on the unit; then enlarge."""
    cloud, constraints, shape = model_fit.unoccluded, model_fit.constraints, model_fit.shape
    quality, labels, template = model_fit.quality, model_fit.labels, load_template()
    with stage("local"):
        local, ears = fit_features(shape.proxy, cloud, constraints, quality.reliability)
    with stage("global"):
        dressed, ignored = swell_to_hair(local, cloud) if follow_hair else bald(local)
        hidden = smoothstep(labels.clearance(labels.occluders, local.control), *OCCLUDER_FOOT)
        hidden *= 1 - region("scalp")
        vertex_weights = icp_weights(ears, ignored, quality.reliability * (1 - hidden))
        warped = nonrigid_icp(dressed, cloud, vertex_weights, constraints)
    with stage("detail"):
        levels = build_levels(template.triangles, LEVELS)
        share = share_of_detail(warped, cloud, vertex_weights.data_weight, shape.expression)
        detail, surface = measure_detail(
            warped.control, levels, cloud, share, plain_skin() * (1 - vertex_weights.data_weight)
        )
    aligned = ProxyMesh(template.vertices)
    return FittedSkin(
        similarity(np.eye(3), size) @ model_fit.scan_to_head,
        size * warped.control,
        levels,
        tuple(size * offsets for offsets in detail),
        size * surface,
        shape.expression,
        {"alignment": aligned, "shape": shape.proxy, "local": local, "global": warped},
        ears,
        labels.clearance(labels.occluders, surface) < OCCLUDER_STAIN,
        size * quality.lumps,
    )
