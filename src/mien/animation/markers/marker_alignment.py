"""Align markers to a head by a similarity, and assign each to a point on the skin."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares, linear_sum_assignment
from scipy.sparse import csr_array
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from mien.animation.anatomy import Anatomy, distances
from mien.animation.markers.lip_contours import LipChart
from mien.animation.markers.mouth_ring import NEAR, Ring, find_ring
from mien.compute.arrays import Bools, Floats, Ints
from mien.errors import InputError
from mien.geometry.mesh.operators import vertex_normals
from mien.geometry.spatial.mesh_queries import blend_operator, closest_points
from mien.geometry.transforms import fit_similarity, similarity, transform
from mien.performance.readers.marker_map import LIP_LANDMARKS, MarkerMap

WHOLE_FACE = 12  # This many markers beyond the lips give the face's size better than the lips do.
# Corner markers sit on the corners or well outside them, so the search starts from several widths.
WIDTHS = (1.0, 1.2, 1.4, 1.6)
# Millimetres: by how much two faces differ; and beyond which a marker is on a cap or a frame.
UNLIKENESS = 3.0
OFF_THE_SKIN = 15.0
# What holds the markers as the ring laid them: millimetres of miss for a radian of tilt, and for
# doubling a size that is known; and how many markers' worth of pull keeps mouth on mouth.
TILT = np.array([5.0, 100.0, 100.0])  # The corners fix yaw and roll far better than pitch.
LOCKED = 1e3
ANCHORS = 8
# The ring that was found may be the inner one, so the lips reach beyond it, in its half widths.
LIP_HEIGHT, LIP_REACH = 0.55, 1.25
LIP_LINE = 0.3  # In half widths. Markers that span less height are all where the lips meet.
CORNER = 0.8  # Of the half width. A marker further out belongs to neither lip.
LOWER_LIP, UPPER_LIP = (*range(55, 60), 65, 66, 67), (*range(49, 54), 61, 62, 63)


@dataclass(frozen=True, eq=False)
class Placement:
    """Where a track's markers are on a head.

    Attributes:
        to_head: (4, 4) from the track's frame to the millimetres of `Anatomy`.
        markers: (S,) the markers that are on the skin, those of the lips first.
        sites: (S,) the control vertex nearest each.
        blend: (S, N) the place of each between the control vertices.
        lips: How many are on the lips.
    """

    to_head: Floats
    markers: Ints
    sites: Ints
    blend: csr_array
    lips: int


def place_by_position(face: Anatomy, chart: LipChart, frames: Floats, flat: bool) -> Placement:
    """Place the first of (K, M, 3) frames. The others help to tell one lip from the other."""
    ring = find_ring(frames, flat)
    local = ring.local(frames)
    near = np.linalg.norm(local[0, :, :2], axis=1) < NEAR
    whole = np.sum(~near) >= WHOLE_FACE
    height = max(np.abs(local[0, ring.markers, 1]).max(), LIP_HEIGHT)
    lips = np.hypot(local[0, :, 0], local[0, :, 1] / height) < LIP_REACH if whole else near
    lips[ring.markers] = True
    to_head = _laid(face, ring, frames[0], lips, whole, flat)
    widest = local[np.ptp(local[:, ring.markers, 1], axis=1).argmax()]
    sides = np.sign(widest[:, 1] - widest[ring.markers[:2], 1].mean())
    sides *= lips & (np.abs(local[0, :, 0]) < CORNER)
    return _sited(face, chart, to_head, transform(frames[0], to_head), lips, sides, flat)


def place_by_map(
    face: Anatomy, chart: LipChart, rest: Floats, flat: bool, marker_map: MarkerMap
) -> Placement:
    """Put (M, 3) markers on the landmarks that the map names."""
    markers, landmarks = np.array(list(marker_map.landmarks.items())).T
    if np.linalg.matrix_rank(rest[markers] - rest[markers[0]]) < 2:
        raise InputError("the markers that the map names lie on one line. Check the map.")
    places, sides = np.full(rest.shape, np.nan), np.zeros(len(rest))
    places[markers] = [face.landmark(landmark) for landmark in landmarks]
    sides[markers] = 1.0 * np.isin(landmarks, UPPER_LIP) - np.isin(landmarks, LOWER_LIP)
    lips = np.isin(np.arange(len(rest)), markers[np.isin(landmarks, LIP_LANDMARKS)])
    to_head = fit_similarity(rest[markers], places[markers] * (1, 1, not flat))
    return _sited(face, chart, to_head, places, lips, sides, flat=False)


def _visible(face: Anatomy, flat: bool) -> Ints:
    """The vertices where a marker can be stuck, or be seen from the front."""
    regions = face.head.skin.regions
    hidden = regions["mouth_cavity"] + regions["socket.left"] + regions["socket.right"] > 0
    if flat:
        hidden |= face.points[:, 2] < face.lip_line[0, 2] / 2
    return np.flatnonzero(~hidden)


def _laid(face: Anatomy, ring: Ring, rest: Floats, lips: Bools, whole: bool, flat: bool) -> Floats:
    """(4, 4) the similarity that puts mouth on mouth, and the markers on the skin."""
    local = ring.local(rest)
    inner = np.ptp(local[lips, 1]) < LIP_LINE
    right, left = map(face.landmark, (60, 64) if inner else (48, 54))
    half = (left - right)[0] / np.ptp(local[lips, 0])
    if whole and flat:
        brows = face.landmark(19, 24)[1] - left[1]
        half = np.clip(brows / local[:, 1].max(), half, half * WIDTHS[-1])
    start = similarity(ring.axes, half, ring.centre)
    start[:3, 3] += (right + left) / 2
    if flat:
        return start
    laid: Floats = _settled(face, transform(rest if whole else rest[lips], start), whole) @ start
    return laid


def _settled(face: Anatomy, points: Floats, whole: bool) -> Floats:
    """(4, 4) the tilt, shift and, for a whole face, growth that put the points on the skin."""
    visible, pivot = _visible(face, False), face.landmark(48, 54)
    skin, tree = face.points[visible], KDTree(face.points[visible])
    normals = vertex_normals(face.points, face.head.skin.triangles)[visible]

    def motion(values: Floats) -> Floats:
        matrix = similarity(Rotation.from_rotvec(values[:3]).as_matrix(), values[6], pivot)
        matrix[:3, 3] += pivot + values[3:6]
        return matrix

    def misses(values: Floats) -> Floats:
        moved = transform(points, motion(values))
        nearest = tree.query(moved)[1]
        # In the markers' own size, or shrinking them would always pay.
        heights = ((moved - skin[nearest]) * normals[nearest]).sum(axis=1) / values[6]
        growth = 0 if whole else LOCKED * (values[6] - 1)
        return np.hstack([heights, TILT * values[:3], np.tile(values[3:5], ANCHORS), [growth]])

    fits = [
        least_squares(misses, [0] * 6 + [width], loss="soft_l1", f_scale=UNLIKENESS, max_nfev=30)
        for width in (WIDTHS if whole else WIDTHS[:1])
    ]
    return motion(min(fits, key=lambda fit: fit.cost).x)


def _sited(
    face: Anatomy,
    chart: LipChart,
    to_head: Floats,
    places: Floats,
    lips: Bools,
    sides: Floats,
    flat: bool,
) -> Placement:
    """Give each of (M, 3) places its own vertex, on the lip that `sides` names, if any."""
    visible, kept = _visible(face, flat), np.array([1, 1, not flat])
    apart = distances(places * kept, face.points[visible] * kept)
    others = ~lips & (apart.min(axis=1) < OFF_THE_SKIN)
    markers = np.r_[np.flatnonzero(lips), np.flatnonzero(others)]
    wrong_lip = sides[markers, None] * chart.sides[visible] < 0
    chosen = linear_sum_assignment(apart[markers] ** 2 + 1e6 * wrong_lip)[1]
    sites = visible[chosen]
    blend = _between_vertices(face, sites, places[markers], kept)
    return Placement(to_head, markers, sites, blend, int(lips.sum()))


def _between_vertices(face: Anatomy, sites: Ints, places: Floats, axes: Floats) -> csr_array:
    """(S, N) the nearest place to each of (S, 3), along some axes, on its site's own triangles."""
    triangles = face.head.skin.triangles[~face.head.skin.in_mouth]
    points, corners, weights = face.points * np.maximum(axes, 1e-3), [], []
    for site, place in zip(sites, places, strict=True):
        fan = triangles[(triangles == site).any(axis=1)]
        owner, shares = closest_points(np.where(axes, place, points[site])[None], points, fan)
        corners.append(fan[owner])
        weights.append(shares)
    return blend_operator(np.vstack(corners), np.vstack(weights), len(points))
