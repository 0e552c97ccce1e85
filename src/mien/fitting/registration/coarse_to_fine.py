"""Register the skin coarse to fine: local affine ICP, non-rigid ICP, and then displacements."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mien.choices import Hair
from mien.compute.arrays import Floats
from mien.fitting.core.proxy import ProxyMesh, region
from mien.fitting.core.stages import Stages
from mien.fitting.registration.containment import contained
from mien.fitting.registration.displacement import measure_detail
from mien.fitting.registration.hair_shell import bald, skull_under_hair, swell_to_hair
from mien.fitting.registration.local_affine import fit_features
from mien.fitting.registration.model_fit import ModelFit
from mien.fitting.registration.nonrigid_icp import nonrigid_icp
from mien.fitting.registration.vertex_weights import icp_weights, plain_skin, share_of_detail
from mien.geometry.mesh.displaced_subdivision import Level, build_levels
from mien.geometry.smoothstep import smoothstep
from mien.geometry.transforms import similarity
from mien.template import load_template

LEVELS = 2
OCCLUDER_FOOT = (0.009, 0.004)  # This far from an occluder the scan's form counts fully, and not.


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
        size: Over the template's.
    """

    scan_to_head: Floats
    control: Floats
    levels: tuple[Level, ...]
    detail: tuple[Floats, ...]
    surface: Floats
    expression: Mapping[str, float]
    proxies: Mapping[str, ProxyMesh]
    ears: Mapping[str, float]
    size: float


def fit_skin(model_fit: ModelFit, size: float, hair: Hair, stage: Stages) -> FittedSkin:
    """Register at the template's size, so that no tolerance depends on the unit; then enlarge."""
    constraints, shape, quality = model_fit.constraints, model_fit.shape, model_fit.quality
    labels, template, keep = model_fit.labels, load_template(), hair == "keep"
    with stage("local"):
        cloud = labels.without(labels.covering, model_fit.cloud) if keep else model_fit.unoccluded
        local, ears = fit_features(shape.proxy, cloud, constraints, quality.reliability)
    with stage("global"):
        if keep:
            start, ignored = skull_under_hair(local, cloud, model_fit.unoccluded)
        else:
            start, ignored = swell_to_hair(local, cloud) if hair == "follow" else bald(local)
        clearance = labels.clearance(labels.covering if keep else labels.occluders, local.control)
        hidden = smoothstep(clearance, *OCCLUDER_FOOT) * (1 - region("ear" if keep else "scalp"))
        weights = icp_weights(ears, ignored, quality.reliability * (1 - hidden))
        warped = nonrigid_icp(start, cloud, weights, constraints)
        if keep:
            warped = contained(warped, labels)
    with stage("detail"):
        levels = build_levels(template.triangles, LEVELS)
        share = share_of_detail(warped, cloud, weights.data_weight, shape.expression)
        faired = plain_skin() * (1 - weights.data_weight)
        detail, surface = measure_detail(warped.control, levels, cloud, share, faired)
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
        size,
    )
