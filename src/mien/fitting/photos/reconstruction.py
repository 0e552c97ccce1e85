"""Reconstruct the head's shape, and the two cameras, from a front view and a profile."""

from dataclasses import dataclass, replace

import numpy as np

from mien.compute.arrays import Floats
from mien.compute.threads import each
from mien.errors import NoHeadError
from mien.fitting.core.bounds import Bounds
from mien.fitting.core.proxy import ProxyMesh
from mien.fitting.photos.bundle_adjustment import bundle_adjust, first_camera, refine_camera
from mien.fitting.photos.front_landmarks import (
    observe_landmarks,
    observe_lids,
    read_bounds,
    rough_observations,
)
from mien.fitting.photos.gp_warp import gp_warp, measure_points, through_points
from mien.fitting.photos.hair_outline import swell_to_mattes
from mien.fitting.photos.matte import Matte, cut_out
from mien.fitting.photos.observations import MM, Observations, at_landmarks
from mien.fitting.photos.outline import (
    Outline,
    align_profile,
    find_rim,
    observe_outline,
    profile_gaps,
    trace_outline,
)
from mien.fitting.photos.patch_matching import observe_ear, observe_patches
from mien.fitting.photos.shape_from_shading import shading_terms
from mien.fitting.photos.views import Shot
from mien.fitting.registration.fold_removal import remove_folds
from mien.fitting.registration.morphable_model import ModelParams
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

    def observations(
        self, proxy: ProxyMesh, camera: Pinhole, reach: float, fixed: list[Observations]
    ) -> Observations:
        rim = observe_outline(self.outline, find_rim(proxy, camera), proxy.control, camera, reach)
        return Observations.joined([rim, _given(self.shot), *fixed])


@dataclass(frozen=True, eq=False)
class _Estimate:
    """The nearest head in the shape space, and for each view its camera and observed features."""

    shape: ModelParams
    views: list[_View]
    cameras: list[Pinhole]
    features: tuple[list[Observations], list[Observations]]
    ear_found: bool


def measure_head(front: Shot, side: Shot) -> Measurement:
    found = _estimate(front, side)
    proxy, views, cameras = found.shape.proxy, found.views, found.cameras
    for reach in BENDING_REACHES:
        seen = _seen(views, proxy, cameras, reach, found.features)
        proxy = ProxyMesh(gp_warp(proxy.control, cameras, seen))
    pairs = np.array([front.given, side.given])
    if np.isfinite(pairs).any():
        proxy = ProxyMesh(
            through_points(proxy.control, measure_points(proxy.control, cameras, pairs))
        )
    mattes = [view.matte for view in views]
    cut = list(zip((front.photograph, side.photograph), cameras, mattes, strict=True))
    proxy = ProxyMesh(remove_folds(swell_to_mattes(proxy, cut)))
    gaps = profile_gaps(views[1].outline, proxy, cameras[1])
    return Measurement(
        proxy.control, found.shape.expression, cameras, mattes, gaps, found.ear_found
    )


def _estimate(front: Shot, side: Shot) -> _Estimate:
    """Each round looks for finer evidence, which only the better head before it could find."""
    shape, photographs = ModelParams.average(), (front.photograph, side.photograph)
    cameras = [_front_camera(front, shape.proxy), first_camera(side, profile=True)]
    views = _outlined((front, side), shape.proxy, cameras, ROUGH_DOUBT)
    if not side.placed_by_points:
        cameras[1] = align_profile(views[1].outline, shape.proxy, cameras[1])
    lids, bounds = _lids_and_bounds(front, shape.proxy, cameras[0])
    ears: list[Observations] = []
    for done, reaches in enumerate(ROUNDS):
        if done == 1:
            views = [views[0], *_outlined((side,), shape.proxy, cameras[1:], FINE_DOUBT)]
        if done == 2 and (
            ear := observe_ear(photographs[1], shape.proxy, cameras[1], _ear_hint(side))
        ):
            ears = [ear]
        patches = observe_patches(photographs, views[1].matte, shape.proxy, cameras) if done else []
        dense_landmarks = (
            []
            if front.dense_landmarks is None
            else [observe_landmarks(shape.proxy, cameras[0], front.dense_landmarks)]
        )
        fixed = (
            dense_landmarks + lids,
            patches + [replace(e, errors=EAR_SLACK * e.errors) for e in ears],
        )
        for reach in reaches:
            seen = _seen(views, shape.proxy, cameras, reach, fixed)
            lit = zip(photographs, cameras, strict=True)
            shading = [shading_terms(photo, shape.proxy, camera) for photo, camera in lit if done]
            shape, cameras = bundle_adjust(shape, cameras, seen, shading, bounds)
    return _Estimate(shape, views, cameras, (dense_landmarks + lids, patches + ears), bool(ears))


def _lids_and_bounds(
    front: Shot, proxy: ProxyMesh, camera: Pinhole
) -> tuple[list[Observations], Bounds]:
    if front.dense_landmarks is None:
        return [], {}
    traces = trace_lids(front.photograph, front.dense_landmarks)
    return [observe_lids(traces)], read_bounds(proxy, camera, front.dense_landmarks, traces)


def _front_camera(front: Shot, proxy: ProxyMesh) -> Pinhole:
    camera = first_camera(front, profile=False)
    observations = (
        _given(front)
        if front.dense_landmarks is None
        else rough_observations(front.dense_landmarks)
    )
    for _ in range(4):
        camera = refine_camera(camera, observations, proxy.control)
    return camera


def _given(shot: Shot) -> Observations:
    return Observations.of_points(
        at_landmarks(shot.measured), shot.given[shot.measured], GIVEN_ERROR
    )


def _ear_hint(side: Shot) -> Floats | None:
    return None if side.face is None else side.face.keypoints[5 if side.face.yaw > 0 else 4]


def _outlined(
    shots: tuple[Shot, ...], proxy: ProxyMesh, cameras: list[Pinhole], doubt: float
) -> list[_View]:
    def outlined(index: int) -> _View:
        shot, camera = shots[index], cameras[index]
        matte = cut_out(shot.photograph, proxy, camera, doubt)
        outline = trace_outline(shot.photograph, matte, proxy, camera)
        if len(outline.places) < LEAST_OUTLINE:
            raise NoHeadError(
                f"{shot.photograph.name}: the head has no outline. Use a photograph of the whole "
                "head, with some background about it."
            )
        return _View(shot, matte, outline)

    return list(each(outlined, range(len(shots))))


def _seen(
    views: list[_View],
    proxy: ProxyMesh,
    cameras: list[Pinhole],
    reach: float,
    fixed: tuple[list[Observations], list[Observations]],
) -> list[Observations]:
    """All that each view says of the proxy. The profile speaks for both halves."""
    front, side = (
        view.observations(proxy, camera, reach, own)
        for view, camera, own in zip(views, cameras, fixed, strict=True)
    )
    return [front, side.on_both_halves()]
