"""Observations of the 2D landmarks and the lids in the front view.

The landmark network is biased towards an average face. So the model is rendered and landmarked just
as the photograph is, and each landmark on the model is pulled to the photograph's: the bias
cancels.
"""

import numpy as np
from scipy.ndimage import distance_transform_edt
from scipy.spatial.distance import cdist

from mien.compute.arrays import Bools, Floats, Ints
from mien.fitting.core.bounds import Bounds
from mien.fitting.core.proxy import SIDES, ProxyMesh, region
from mien.fitting.landmarks.lid_landmarks import SHUT_GAP
from mien.fitting.landmarks.lip_landmarks import PARTING, smile_bounds
from mien.fitting.photos.model_image import Grid, draw, render_model
from mien.fitting.photos.observations import MM, Observations, at_landmarks, at_vertices
from mien.geometry.mesh.operators import unit
from mien.geometry.pinhole import Pinhole
from mien.geometry.smoothstep import smoothstep
from mien.geometry.spatial.mesh_queries import blend_operator
from mien.scan.inputs.photograph import Photograph
from mien.template import load_template
from mien.template.ibug import landmarks_on
from mien.vision.face_detection import landmarks_in, window_on_landmarks

# iBUG landmarks, and the network's landmarks that are nearly at them.
DENSE_BY_IBUG = {
    8: 152,
    27: 168,
    30: 4,
    33: 2,
    36: 33,
    39: 133,
    42: 362,
    45: 263,
    48: 61,
    54: 291,
}
MIDDLE = np.array([0.0, 0.0, 0.06])
SPAN, SPACING = 0.3, 0.65 * MM
# Neighbouring landmarks share most of their error, so each counts for little. Brows and forehead
# are marked by their hair, which says less still of the form beneath.
DENSE_LANDMARK_ERROR, LIP_ERROR, BROW_ERROR = 3.6 * MM, 1.8 * MM, 9 * MM
# Heights on the template between which a landmark becomes a brow's.
ABOVE_EYES = (36 * MM, 44 * MM)
PLAIN_ERROR = 4 * MM  # More for a landmark on plain skin, which the network can only guess:
PLAIN = (6 * MM, 14 * MM)  # this far from eyes, nose and mouth,
ON_EDGE = (0.3, 0.55)  # and facing the camera by these cosines, so not on the face's edge.
LID_ERROR = 0.8 * MM
LID_SPAN = (0.1, 0.93)  # The template's corners are rounded, and would pile up in a pointed one.
BOTH_SHUT_GAP = 5 * MM  # Beside a shut eye, one narrower than this is shut too.
INNER_LIPS = [13, 14]
PARTED = 2.5 * MM


def rough_observations(dense_landmarks: Floats) -> Observations:
    """Enough of the (468, 2) landmarks to aim a camera."""
    landmarks, chosen = np.array(list(DENSE_BY_IBUG.items())).T
    return Observations.of_points(at_landmarks(landmarks), dense_landmarks[chosen], 3 * MM)


def observe_landmarks(proxy: ProxyMesh, camera: Pinhole, dense_landmarks: Floats) -> Observations:
    """Pair the photograph's (468, 2) landmarks with the same ones on the model."""
    grid = Grid.about(camera, MIDDLE, SPAN, SPACING)
    picture = Photograph("", render_model(proxy, camera, grid))
    own = landmarks_in(
        picture, window_on_landmarks((dense_landmarks - grid.corner) / grid.step).jittered()
    )[0]
    drawing = draw(proxy.vertices, proxy.triangles, camera, grid)
    corners, weights = drawing.blends()
    under = _nearest_covered(drawing.covered, own)
    places = blend_operator(corners[under], weights[under], len(proxy.vertices)) @ proxy.spread
    targets = (
        camera.project(places @ proxy.control) + dense_landmarks - (grid.corner + grid.step * own)
    )
    errors = np.interp(
        places @ load_template().vertices[:, 1], ABOVE_EYES, (DENSE_LANDMARK_ERROR, BROW_ERROR)
    )
    errors += (LIP_ERROR - DENSE_LANDMARK_ERROR) * (places @ region("lips")).clip(0, 1)
    errors += BROW_ERROR * (places @ region("eyelids")).clip(0, 1)  # The lids are traced instead.
    from_feature = cdist(places @ proxy.control, landmarks_on(proxy.control)[30:]).min(axis=1)
    facing = unit(places @ proxy.normals[: len(proxy.control)]) @ camera.axes[2]
    errors += PLAIN_ERROR * smoothstep(from_feature, *PLAIN) * smoothstep(facing, *ON_EDGE)
    return Observations.of_points(places, targets, errors)


def observe_lids(lids: Floats) -> Observations:
    """Put the lids' margins on their (2, 2, K, 2) traces, each vertex as far along as it was."""
    template, parts = load_template(), []
    for side, eye in zip(SIDES, lids, strict=True):
        for lid, curve in zip(("upper", "lower"), eye, strict=True):
            loop = template.loops[f"lid.{lid}.{side}"]
            across = template.vertices[loop, 0] - template.vertices[loop[0], 0]
            shares, along = across / across[-1], (curve - curve[0]) @ (curve[-1] - curve[0])
            kept = (shares > LID_SPAN[0]) & (shares < LID_SPAN[1]) | (shares == 0) | (shares == 1)
            stations = np.maximum.accumulate(along / along[-1])
            targets = np.column_stack([np.interp(shares[kept], stations, axis) for axis in curve.T])
            parts.append(Observations.of_points(at_vertices(loop[kept]), targets, LID_ERROR))
    return Observations.joined(parts)


def read_bounds(proxy: ProxyMesh, camera: Pinhole, dense_landmarks: Floats, lids: Floats) -> Bounds:
    """What the face may be doing: shut eyes, a smile and parted lips each need their evidence."""
    mouth = landmarks_on(proxy.control)[48, 2]
    rays = camera.rays(dense_landmarks)
    points = camera.position + rays * (mouth - camera.position[2]) / rays[:, 2:]
    bounds = dict(smile_bounds(points))
    if -np.diff(points[INNER_LIPS, 1]) > PARTED:
        bounds |= dict.fromkeys(PARTING, (0.0, 1.0))
    gaps = np.linalg.norm(lids[:, 0] - lids[:, 1], axis=2).max(axis=1) / camera.scale
    limit = BOTH_SHUT_GAP if gaps.min() < SHUT_GAP else SHUT_GAP
    shut = [side for side, gap in zip(SIDES, gaps, strict=True) if gap < limit]
    return bounds | {f"eyeBlink{side.title()}": (1.0, 1.0) for side in shut}


def _nearest_covered(covered: Bools, places: Floats) -> Ints:
    """For (M, 2) places on a grid, the index of the nearest among the covered samples."""
    nearest = distance_transform_edt(~covered, return_distances=False, return_indices=True)
    columns, rows = places.astype(int).clip(0, len(covered) - 1).T
    ranks = covered.cumsum().reshape(covered.shape) - 1
    return np.asarray(ranks[tuple(nearest[:, rows, columns])])
