"""Register a head to a second scan, and keep the difference as a new blendshape."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.spatial import KDTree
from threadpoolctl import threadpool_limits

from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.fitting.core.bounds import Bounds
from mien.fitting.core.correspondences import cleanness, ramp
from mien.fitting.core.metrics import errors_at
from mien.fitting.core.proxy import SIDES, ProxyMesh, region
from mien.fitting.core.stages import Stages
from mien.fitting.core.units import METRES
from mien.fitting.expressions.blendshape_fit import BlendshapeFit, bony, fit_blendshapes
from mien.fitting.registration.displacement import smoothed
from mien.fitting.registration.fold_removal import remove_folds
from mien.fitting.registration.initial_alignment import locate_head
from mien.fitting.registration.local_affine import around
from mien.fitting.registration.model_fit import ModelFit
from mien.fitting.registration.nonrigid_icp import nonrigid_icp
from mien.fitting.registration.vertex_weights import VertexWeights, icp_weights, share_of_detail
from mien.geometry.mesh.displaced_subdivision import build_levels, displaced, surface_normals
from mien.geometry.mesh.morphs import blend
from mien.geometry.points.mls_projection import project_along_normals
from mien.geometry.points.surfels import Surfels
from mien.geometry.smoothstep import smoothstep
from mien.geometry.transforms import fit_similarity, robust_weights, scale_of, transform
from mien.head.head import Head
from mien.scan import Scan
from mien.template import ARKIT_NAMES, load_template

# A scan's surface does not show the gaze or the tongue, and these lips would cross unwatched.
UNREAD = ("eyeLook", "tongueOut", "mouthClose")
SAME_UNIT = 0.04  # A scale this near to a unit's is that unit's, until the skull says otherwise.
REACH, FADE = 0.002, 0.025  # Skin that some shape moves this far is free; and that far about it.
LID_FREEDOM = (0, 0.3, 0.7)  # From the margin out. The rig keeps the lids on the eye.
STIFFNESS = 4.0  # Against a first fit's. The head's own shapes have done most of the work.
SETTLING = (0.002, 0.001)  # Tolerances.
FINE = (0.0024, 0.0012)  # Radii of a scan's discs that show a crease not at all, and fully.


@dataclass(frozen=True, eq=False)
class ScannedShape:
    """The blendshape that a second scan shows of a head.

    Attributes:
        offsets: (N, 3) of the control vertices.
        weights: The nearest ARKit shapes, which move the teeth, tongue and lashes.
        scan_to_head: A 4×4 similarity.
        face_error: Mean metres from the posed face to the scan.
        skull_error: The same for the parts that did not move. It tells two people apart.
    """

    offsets: Floats
    weights: Mapping[str, float]
    scan_to_head: Floats
    face_error: float
    skull_error: float


def fit_scanned_shape(
    head: Head, scan: Scan, landmarks: Mapping[int, Floats], units: str | None, stage: Stages
) -> ScannedShape:
    """Fit a blendshape to a scan, at the template's size as the head itself was.

    Raises:
        NoHeadError: No plausible head is in the scan.
        InputError: The head was not made by a fit.
    """
    template = load_template()
    if not np.array_equal(head.skin.triangles, template.triangles):
        raise InputError("The head is not in the template's topology. Use one that mien fitted.")
    to_work = fit_similarity(head.skin.vertices, template.vertices, region("face"))
    detail = [scale_of(to_work) * offsets for offsets in head.skin.detail]
    with threadpool_limits(1):
        model_fit, _ = locate_head(scan, landmarks, METRES.get(units or ""), stage)
        with stage("phase"):
            start = _first_blendshape_fit(head, to_work, model_fit, units)
            blendshape_fit = fit_blendshapes(
                start, model_fit.cloud, model_fit.constraints, _bounds(model_fit)
            )
            cloud, constraints = model_fit.cloud.moved(blendshape_fit.motion), model_fit.constraints
            vertex_weights = icp_weights({}, 1 - freedom(), model_fit.quality.reliability)
            stiff = replace(vertex_weights, stiffness=STIFFNESS * vertex_weights.stiffness)
            warped = nonrigid_icp(
                blendshape_fit.proxy,
                cloud,
                stiff,
                [constraint.moved(blendshape_fit.motion) for constraint in constraints],
            )
            rough = blendshape_fit.proxy.control + _allowed(
                warped.control - blendshape_fit.proxy.control, blendshape_fit
            )
            control = _settled(rough, detail, cloud, vertex_weights, model_fit.shape.expression)
    control = control + _skull()[:, None] * (blendshape_fit.neutral - control)
    posed = _on_surface(control, detail)
    return ScannedShape(
        transform(control, np.linalg.inv(to_work)) - head.skin.vertices,
        {
            name: float(w)
            for name, w in zip(blendshape_fit.shapes, blendshape_fit.weights, strict=True)
            if w > 1e-3
        },
        np.linalg.inv(to_work) @ blendshape_fit.motion @ model_fit.scan_to_head,
        _mean_error(posed, cloud, region("face")) / scale_of(to_work),
        _mean_error(
            _on_surface(blendshape_fit.proxy.control, detail),
            cloud,
            blendshape_fit.stillness * region("face"),
        )
        / scale_of(to_work),
    )


def with_scanned_shape(head: Head, name: str, scanned_shape: ScannedShape) -> Head:
    """The head with one more shape."""
    parts = dict(head.parts)
    for key, part in head.parts.items():
        if scanned_shape.weights.keys() & part.shapes.keys():
            offsets = blend(np.zeros_like(part.vertices), part.shapes, scanned_shape.weights)
            parts[key] = replace(part, shapes={**part.shapes, name: offsets})
    skin = replace(head.skin, shapes={**head.skin.shapes, name: scanned_shape.offsets})
    return replace(head, skin=skin, parts=parts)


@cache
def freedom() -> Floats:
    """(N,) from 0 to 1, how far each vertex may leave what the head's own shapes do."""
    template = load_template()
    reach = np.linalg.norm(list(template.shapes.values()), axis=2).max(axis=0)
    distances = KDTree(template.vertices[reach > REACH]).query(template.vertices)[0]
    free = smoothstep(distances, FADE, 0) * (1 - _skull()) * (1 - region("socket"))
    for side in SIDES:
        opening = template.openings[f"eye.{side}"]
        free[opening.rings[opening.margin :][: len(LID_FREEDOM)]] *= np.array(LID_FREEDOM)[:, None]
    return free


def _skull() -> Floats:
    """(N,) one on the scalp and the ears, which no new shape moves."""
    return np.maximum(around("ear", FADE / 2), ramp(region("scalp"), (0, 0.6)))


def _first_blendshape_fit(
    head: Head, to_work: Floats, model_fit: ModelFit, units: str | None
) -> BlendshapeFit:
    neutral = transform(head.skin.vertices, to_work)
    shapes = {
        name: head.skin.shapes[name] @ to_work[:3, :3].T
        for name in ARKIT_NAMES
        if name in head.skin.shapes and not name.startswith(UNREAD)
    }
    weights = np.array([model_fit.shape.expression.get(name, 0) for name in shapes])
    blendshape_fit = BlendshapeFit(neutral, shapes, weights, np.eye(4))
    seen, sure = model_fit.shape.proxy.control, bony() * region("face")
    motion = fit_similarity(seen, blendshape_fit.proxy.control, sure)
    metres = scale_of(motion @ model_fit.scan_to_head) / scale_of(to_work)
    for unit in [METRES[units]] if units else METRES.values():
        if abs(unit / metres - 1) < SAME_UNIT:
            motion[:3, :3] *= unit / metres
            motion[:3, 3] = np.average(
                blendshape_fit.proxy.control - seen @ motion[:3, :3].T, 0, sure
            )
    return replace(blendshape_fit, motion=motion)


def _bounds(model_fit: ModelFit) -> Bounds:
    """A shut eye is a whole blink and nothing else, so that its lids meet."""
    bounds = {}
    for side in map(str.title, SIDES):
        if model_fit.shape.expression.get(f"eyeBlink{side}", 0) > 0.5:
            bounds[f"eyeBlink{side}"] = (1.0, 1.0)
            bounds |= dict.fromkeys([f"eyeWide{side}", f"eyeSquint{side}"], (0.0, 0.0))
    return bounds


def _allowed(moves: Floats, blendshape_fit: BlendshapeFit) -> Floats:
    """A surface does not show skin that slides along it, so still skin only rises or sinks."""
    normals = blendshape_fit.proxy.normals[: len(moves)]
    sliding = moves - normals * np.einsum("nd,nd->n", moves, normals)[:, None]
    allowed: Floats = freedom()[:, None] * (moves - blendshape_fit.stillness[:, None] * sliding)
    return allowed


def _settled(
    control: Floats,
    detail: list[Floats],
    cloud: Surfels,
    vertex_weights: VertexWeights,
    expression: Mapping[str, float],
) -> Floats:
    """The control mesh moved so that its surface, with the head's detail, lies on the scan."""
    triangles, count = load_template().triangles, len(control)
    levels = build_levels(triangles, max(len(detail), 1))
    share = share_of_detail(ProxyMesh(control), cloud, vertex_weights.data_weight, expression)
    share *= ramp(float(np.median(cloud.radii)), FINE)
    for tolerance in SETTLING:
        surface = displaced(control, levels, detail)
        normals = surface_normals(surface, levels[-1].triangles)[:count]
        heights = project_along_normals(cloud, surface[:count], normals, 32, 0.008)
        confidence = cleanness(cloud) * heights.support * robust_weights(heights.offsets, tolerance)
        offsets = smoothed(heights.offsets, confidence * share, control, levels[0].edges)
        control = control + (share * offsets)[:, None] * normals
    return control + freedom()[:, None] * (remove_folds(control) - control)


def _on_surface(control: Floats, detail: list[Floats]) -> Floats:
    levels = build_levels(load_template().triangles, len(detail))
    return displaced(control, levels, detail)[: len(control)]


def _mean_error(vertices: Floats, cloud: Surfels, weights: Floats) -> float:
    """Over the area that the scan covers. The insides of the eyes and mouth have no area."""
    errors = errors_at(vertices, cloud)
    areas = (
        ProxyMesh(vertices).areas[: len(vertices)] * ramp(weights, (0.3, 0.9)) * np.isfinite(errors)
    )
    return float(areas @ np.nan_to_num(errors) / max(areas.sum(), 1e-12))
