"""Retarget a marker track to a head, so that its frames become ordinary channels."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, islice, product

import numpy as np

from mien.animation.anatomy import Anatomy, has_anatomy
from mien.animation.attachment import attached_shapes
from mien.animation.markers.lip_contours import LipChart
from mien.animation.markers.marker_alignment import Placement, place_by_map, place_by_position
from mien.animation.markers.stabilisation import can_stabilise, rigid_markers, stabilised
from mien.animation.markers.weight_solver import FaceSolver, vowel_depths, vowel_moves
from mien.animation.morph_targets import morph_weights, rigged
from mien.compute.arrays import Floats, Ints
from mien.errors import InputError
from mien.geometry.mesh.morphs import VertexSubset
from mien.geometry.transforms import transform
from mien.head import Head
from mien.performance.readers.marker_map import MarkerMap
from mien.performance.track import Track, bridged

MOST_MODES = 15  # Three shapes each. With the rig's own 83, that is the 128 that engines allow.
WEAKEST_MODE = 0.1  # A weaker pattern pulls two markers apart that sit on almost the same skin.
STROKE = 10.0  # Millimetres that a lip shape moves the markers at weight 1.
MOST_STROKE = 20.0  # Millimetres. No lip strays further from the rig, but a mistaken marker does.
NEAR_ENOUGH = 0.2  # Millimetres.
RETREAT = 0.15  # Of `jawForward` for each millimetre of miss; the shape travels about 8.
RETREATS = 4
AJAR = 4.0  # Millimetres beyond the take's closed mouth at which the first frame is not at rest.
ABOVE_THE_LIPS = 20.0  # Millimetres. Lower markers ride on the jaw or the lips, not the skull.
GUESSED = 1e-6  # The trust in a bridged position, beside one that was seen.


@dataclass(frozen=True, eq=False)
class Binding:
    """Retargets a track's frames to channels of `head`, which has gained shapes for the lips.

    Attributes:
        head: The head to pose.
        channels: The ARKit names that the markers tell of, then the lip shapes.
        placement: Where each marker is.
        rigid: The markers by which the head's motion is removed.
        rest: (M, D) the markers on the neutral face, in the millimetres of `Anatomy`.
    """

    head: Head
    channels: tuple[str, ...]
    placement: Placement
    rigid: Ints
    rest: Floats
    _solver: FaceSolver
    _patterns: Floats
    _vowels: Floats

    def moves(self, times: Floats, points: Floats) -> Floats:
        """(K, S, D) millimetres from rest of the placed markers, without gaps or head motion."""
        lost = np.isnan(points.sum(axis=2))
        placed = _placed(bridged(times, points), self.placement)
        steady = stabilised(placed, self.rest, self.rigid, np.where(lost, GUESSED, 1.0))
        # Bridged again, so that a lost marker turns with the head.
        steady = bridged(times, np.where(lost[..., None], np.nan, steady))
        return (steady - self.rest)[:, self.placement.markers]

    def values(self, moves: Floats) -> Floats:
        """(K, C) values of the channels for (K, S, D) moves."""
        if moves.shape[2] == 2:
            moves = np.dstack([moves, vowel_depths(moves, self._vowels)])
        lips = moves[:, : self.placement.lips]
        return np.array(list(map(self._clear_of_teeth, self._solver.weights(moves), lips)))

    def _clear_of_teeth(self, weights: Floats, wanted: Floats) -> Floats:
        """(C,) values with the jaw drawn back until its teeth leave the lips on their markers.

        The rig pushes the lips off any teeth that would come through them. No marker is on the
        teeth, so where the two disagree it is the jaw that was misjudged.
        """
        back = np.array(self._solver.names) == "jawForward"
        values, miss = self._with_lips(weights, wanted)
        for _ in range(RETREATS):
            if miss < NEAR_ENOUGH:
                break
            weights = np.maximum(weights - back * RETREAT * miss, -1)
            retreated, left = self._with_lips(weights, wanted)
            if left > miss - NEAR_ENOUGH / 10:
                break
            values, miss = retreated, left
        return values

    def _with_lips(self, weights: Floats, wanted: Floats) -> tuple[Floats, float]:
        """(C,) values that aim at (L, 3) moves, and the millimetres that the rig then adds."""
        posed = np.tensordot(weights, self._solver.moves[:, : len(wanted)], 1)
        strokes = np.clip(self._patterns.T @ (wanted - posed), -MOST_STROKE, MOST_STROKE)
        values = np.r_[weights, strokes.ravel() / STROKE]
        rig = morph_weights(self.head, dict(zip(self.channels, values.tolist(), strict=True)))
        subset, blend = self._lips
        moved = blend @ (subset.at(rig) - subset.neutral) / Anatomy(self.head).millimetre
        return values, float(np.abs(moved - posed - self._patterns @ strokes).max())

    @cached_property
    def _lips(self) -> tuple[VertexSubset, Floats]:
        """The vertices about the lip markers, and the (L, V) blend from those to the markers."""
        skin, blend = rigged(self.head).skin, self.placement.blend[: self.placement.lips]
        about = np.unique(blend.indices)
        return VertexSubset.of(skin.vertices, skin.shapes, about), blend[:, about].toarray()


def bind(
    head: Head, track: Track, marker_map: MarkerMap | None = None, mirror: bool = False
) -> Binding:
    """Match a track's markers to a head, by the map or else by position, or as a mirror shows them.

    Raises:
        InputError: The head has no lips, or no mouth is found among the markers.
    """
    if not has_anatomy(head):
        raise InputError("the head has no lips for markers to move. Use one made by `mien fit`.")
    face, frames = Anatomy(head), bridged(track.times, track.points)
    chart = LipChart.of(face)
    fullest = int(np.isnan(track.points).sum(axis=(1, 2)).argmin())
    frames = np.roll(frames, -fullest, axis=0)
    try:
        placement = _placement(face, chart, frames, marker_map, mirror)
    except InputError:  # An open mouth may be no ring, so try the frame that is least spread.
        frames = np.roll(frames, -int(frames.var(axis=1).sum(axis=1).argmin()), axis=0)
        placement = _placement(face, chart, frames, marker_map, mirror)
    if resting := _resting_frame(
        _placed(frames, placement)[:, placement.markers[: placement.lips]]
    ):
        frames = np.roll(frames, -resting, axis=0)
        placement = _placement(face, chart, frames, marker_map, mirror)
    placed = _placed(frames, placement)
    patterns, shapes = _lip_shapes(face, chart, placement)
    parts = {
        name: replace(part, shapes={**part.shapes, **attached_shapes(head, name, shapes)})
        for name, part in head.parts.items()
    }
    solver = FaceSolver(face, placement.blend, placement.lips)
    return Binding(
        replace(head, skin=replace(head.skin, shapes={**head.skin.shapes, **shapes}), parts=parts),
        (*solver.names, *shapes),
        placement,
        _rigid(face, placement, placed, marker_map),
        placed[0],
        solver,
        patterns,
        vowel_moves(face, placement.blend),
    )


def _in_space(points: Floats) -> Floats:
    """(K, M, 3) points, with a Z of 0 if they had none."""
    return np.pad(points, ((0, 0), (0, 0), (0, 3 - points.shape[2])))


def _placed(points: Floats, placement: Placement) -> Floats:
    return transform(_in_space(points), placement.to_head)[..., : points.shape[2]]


def _placement(
    face: Anatomy, chart: LipChart, frames: Floats, marker_map: MarkerMap | None, mirror: bool
) -> Placement:
    flat, glass = frames.shape[2] == 2, np.diag([-1.0 if mirror else 1.0, 1, 1, 1])
    frames = transform(_in_space(frames), glass)
    if marker_map:
        marker_map = marker_map.mirrored() if mirror else marker_map
        placement = place_by_map(face, chart, frames[0], flat, marker_map)
    else:
        placement = place_by_position(face, chart, frames, flat)
    return replace(placement, to_head=placement.to_head @ glass)


def _resting_frame(lips: Floats) -> int:
    """The first of (K, L, D) frames, or if its mouth is open, a typical one with it closed."""
    order = np.argsort(lips[0, :, 1])
    third = max(len(order) // 3, 1)
    below, above = lips[:, order[:third]].mean(axis=1), lips[:, order[-third:]].mean(axis=1)
    openings = np.linalg.norm(above - below, axis=1)
    closed = int(np.argsort(openings)[len(openings) // 20])
    return closed if openings[0] > openings[closed] + AJAR else 0


def _rigid(
    face: Anatomy, placement: Placement, frames: Floats, marker_map: MarkerMap | None
) -> Ints:
    if marker_map:
        named = np.array(marker_map.rigid, int)
        if len(named) and not can_stabilise(frames[0, named]):
            raise InputError(
                "the map's rigid markers cannot show how the head turns. "
                "Name three that are not in a line, or none."
            )
        return named
    high = frames[0, :, 1] > face.lip_line[:, 1].max() + ABOVE_THE_LIPS
    high[placement.markers[: placement.lips]] = False
    candidates = np.flatnonzero(high)
    if len(frames) == 1:  # With no motion to go by, trust the half that the rig moves least.
        mobility = np.zeros(len(high))
        moves = [shape[placement.sites] for shape in face.head.skin.shapes.values()]
        mobility[placement.markers] = np.linalg.norm(moves, axis=2).max(axis=0)
        candidates = candidates[np.argsort(mobility[candidates])[: max(len(candidates) // 2, 3)]]
    return rigid_markers(frames, candidates)


def _lip_shapes(
    face: Anatomy, chart: LipChart, placement: Placement
) -> tuple[Floats, dict[str, Floats]]:
    """(L, P) orthonormal patterns of the lip markers, and a shape for each along each axis."""
    fields = chart.fields(placement.sites[: placement.lips])
    patterns, strengths, mixes = np.linalg.svd(placement.blend[: placement.lips] @ fields)
    kept = np.flatnonzero(strengths > WEAKEST_MODE)[:MOST_MODES]
    modes = fields @ mixes[kept].T / strengths[kept] * STROKE * face.millimetre
    free = (f"lipMarkers{n}" for n in count(1) if f"lipMarkers{n}X" not in face.head.skin.shapes)
    named = zip(islice(free, len(kept)), modes.T, strict=True)
    shapes = {
        stem + axis: np.outer(mode, direction)
        for (stem, mode), (axis, direction) in product(named, zip("XYZ", np.eye(3), strict=True))
    }
    return patterns[:, kept], shapes
