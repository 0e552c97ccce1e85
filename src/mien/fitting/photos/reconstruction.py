"""From two shots to the form of the head, and the cameras that saw it."""

from dataclasses import dataclass, replace

import numpy as np

from mien.compute.arrays import Floats
from mien.compute.threads import each
from mien.errors import NoHeadError
from mien.fitting.core.bounds import Bounds
from mien.fitting.core.proxy import Mould
from mien.fitting.photos.bundle_adjustment import adjust, aim, first_camera
from mien.fitting.photos.front_landmarks import (
    read_bounds,
    rough_sightings,
    sight_lids,
    sight_marks,
)
from mien.fitting.photos.gp_warp import bend, measure_points, through_points
from mien.fitting.photos.hair_outline import swell_to_mattes
from mien.fitting.photos.matte import Matte, cut_out
from mien.fitting.photos.observations import MM, Sightings, at_landmarks
from mien.fitting.photos.outline import (
    Outline,
    align_profile,
    find_rim,
    profile_gaps,
    sight_outline,
    trace_outline,
)
from mien.fitting.photos.patch_matching import sight_ear, sight_patches
from mien.fitting.photos.shape_from_shading import shading_terms
from mien.fitting.photos.views import Shot
from mien.fitting.registration.fold_removal import untangled
from mien.fitting.registration.morphable_model import Shape
from mien.geometry.pinhole import Pinhole
from mien.vision.face_detection import trace_lids

ROUGH_DOUBT, FINE_DOUBT = 16 * MM, 6 * MM  # How far the face may be from the model's.
# For each round, how far the outline may be from the rim at each of its steps.
ROUNDS = (
    (16 * MM, 14 * MM, 12 * MM, 10 * MM),
    (12 * MM, 11 * MM, 10 * MM),
    (10 * MM, 9 * MM),
    (8 * MM, 7 * MM),
)
BENDING_REACHES = (7 * MM, 6 * MM)
EAR_SLACK = 7.0  # The modes would reshape the face to move an ear, so that is left to the bending.
GIVEN_ERROR = 0.5 * MM
LEAST_OUTLINE = 60  # Samples of the matte's edge. A profile alone has over a hundred.


@dataclass(frozen=True, eq=False)
class Measurement:
    """A head measured from two photographs. Each list has the front view and then the profile.

    Attributes:
        control: (N, 3) in head space and the front view's expression.
        expression: ARKit weights by name.
        cameras: In head space.
        mattes: Where the person is.
        profile_gaps: Metres from the profile's outline to the model's, between brow and chin.
        ear_found: Whether the profile shows an ear.
    """

    control: Floats
    expression: dict[str, float]
    cameras: list[Pinhole]
    mattes: list[Matte]
    profile_gaps: Floats
    ear_found: bool


@dataclass(frozen=True, eq=False)
class _View:
    """A shot, cut out and outlined."""

    shot: Shot
    matte: Matte
    outline: Outline

    def sightings(
        self, mould: Mould, camera: Pinhole, reach: float, fixed: list[Sightings]
    ) -> Sightings:
        rim = sight_outline(self.outline, find_rim(mould, camera), mould.control, camera, reach)
        return Sightings.joined([rim, _given(self.shot), *fixed])


@dataclass(frozen=True, eq=False)
class _Estimate:
    """The nearest head in the shape space, and for each view its camera and sighted features."""

    shape: Shape
    views: list[_View]
    cameras: list[Pinhole]
    features: tuple[list[Sightings], list[Sightings]]
    ear_found: bool


def measure_head(front: Shot, side: Shot) -> Measurement:
    found = _estimate(front, side)
    mould, views, cameras = found.shape.mould, found.views, found.cameras
    for reach in BENDING_REACHES:
        seen = _seen(views, mould, cameras, reach, found.features)
        mould = Mould(bend(mould.control, cameras, seen))
    pairs = np.array([front.given, side.given])
    if np.isfinite(pairs).any():
        mould = Mould(through_points(mould.control, measure_points(mould.control, cameras, pairs)))
    mattes = [view.matte for view in views]
    cut = list(zip((front.photograph, side.photograph), cameras, mattes, strict=True))
    mould = Mould(untangled(swell_to_mattes(mould, cut)))
    gaps = profile_gaps(views[1].outline, mould, cameras[1])
    return Measurement(
        mould.control, found.shape.expression, cameras, mattes, gaps, found.ear_found
    )


def _estimate(front: Shot, side: Shot) -> _Estimate:
    """Each round looks for finer evidence, which only the better head before it could find."""
    shape, photographs = Shape.average(), (front.photograph, side.photograph)
    cameras = [_front_camera(front, shape.mould), first_camera(side, profile=True)]
    views = _outlined((front, side), shape.mould, cameras, ROUGH_DOUBT)
    if not side.placed_by_points:
        cameras[1] = align_profile(views[1].outline, shape.mould, cameras[1])
    lids, bounds = _lids_and_bounds(front, shape.mould, cameras[0])
    ears: list[Sightings] = []
    for done, reaches in enumerate(ROUNDS):
        if done == 1:
            views = [views[0], *_outlined((side,), shape.mould, cameras[1:], FINE_DOUBT)]
        if done == 2 and (
            ear := sight_ear(photographs[1], shape.mould, cameras[1], _ear_hint(side))
        ):
            ears = [ear]
        patches = sight_patches(photographs, views[1].matte, shape.mould, cameras) if done else []
        marks = [] if front.marks is None else [sight_marks(shape.mould, cameras[0], front.marks)]
        fixed = (marks + lids, patches + [replace(e, errors=EAR_SLACK * e.errors) for e in ears])
        for reach in reaches:
            seen = _seen(views, shape.mould, cameras, reach, fixed)
            lit = zip(photographs, cameras, strict=True)
            shading = [shading_terms(photo, shape.mould, camera) for photo, camera in lit if done]
            shape, cameras = adjust(shape, cameras, seen, shading, bounds)
    return _Estimate(shape, views, cameras, (marks + lids, patches + ears), bool(ears))


def _lids_and_bounds(front: Shot, mould: Mould, camera: Pinhole) -> tuple[list[Sightings], Bounds]:
    if front.marks is None:
        return [], {}
    traces = trace_lids(front.photograph, front.marks)
    return [sight_lids(traces)], read_bounds(mould, camera, front.marks, traces)


def _front_camera(front: Shot, mould: Mould) -> Pinhole:
    camera = first_camera(front, profile=False)
    sightings = _given(front) if front.marks is None else rough_sightings(front.marks)
    for _ in range(4):
        camera = aim(camera, sightings, mould.control)
    return camera


def _given(shot: Shot) -> Sightings:
    return Sightings.of_points(at_landmarks(shot.measured), shot.given[shot.measured], GIVEN_ERROR)


def _ear_hint(side: Shot) -> Floats | None:
    return None if side.face is None else side.face.keypoints[5 if side.face.yaw > 0 else 4]


def _outlined(
    shots: tuple[Shot, ...], mould: Mould, cameras: list[Pinhole], doubt: float
) -> list[_View]:
    def outlined(index: int) -> _View:
        shot, camera = shots[index], cameras[index]
        matte = cut_out(shot.photograph, mould, camera, doubt)
        outline = trace_outline(shot.photograph, matte, mould, camera)
        if len(outline.places) < LEAST_OUTLINE:
            raise NoHeadError(
                f"{shot.photograph.name}: the head has no outline. Use a photograph of the whole "
                "head, with some background about it."
            )
        return _View(shot, matte, outline)

    return list(each(outlined, range(len(shots))))


def _seen(
    views: list[_View],
    mould: Mould,
    cameras: list[Pinhole],
    reach: float,
    fixed: tuple[list[Sightings], list[Sightings]],
) -> list[Sightings]:
    """All that each view says of the mould. The profile speaks for both halves."""
    front, side = (
        view.sightings(mould, camera, reach, own)
        for view, camera, own in zip(views, cameras, fixed, strict=True)
    )
    return [front, side.on_both_halves()]
