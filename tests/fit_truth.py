"""Simulated scans, and how far a fit lies from their truth, in millimetres."""

from functools import cache

import igl
import numpy as np
import trimesh

import mien
from mien.fitting.core.proxy import region
from mien.fitting.core.stages import Stages
from mien.fitting.registration.initial_alignment import locate_head
from mien.geometry.transforms import transform
from mien.jobs.simulate import invent_person, scan_person
from mien.template.ibug import landmarks_on

POINTS = 80_000
INNER = slice(27, 68)  # The nose, eyes and mouth. Brows and jaw have no sharp place on a surface.
TWO_PEOPLE_MM = 1.3  # The published difference between two people who place landmarks.
ROUGH_MM = 2.0  # For the shape fit alone, or a poor scan.


@cache
def simulated(seed=1, points=POINTS, **person):
    return scan_person(invent_person(seed, **person), seed, points=points)


def quick_fit(scan, **options):
    return mien.fit(scan, texture_size=256, **options)


def control_vertices(*names):
    """The indices, at every level, of the regions' control vertices that are on the outside."""
    return np.flatnonzero((region(*names) > 0.9) & (region("socket", "mouth_cavity") == 0))


def in_head_space(simulation, points):
    return transform(points, simulation.scan_to_head)


def apart_mm(first, second):
    return 1000 * np.linalg.norm(first - second, axis=-1)


def distances_mm(points, vertices, triangles):
    return 1000 * np.sqrt(igl.point_mesh_squared_distance(points, vertices, triangles)[0])


def surface_error_mm(fit, simulation, name="face"):
    """The mean distance from a region of the true skin to the fitted surface."""
    truth = simulation.person.surface[control_vertices(name)]
    return distances_mm(truth, in_head_space(simulation, fit.surface), fit.triangles).mean()


def landmark_error_mm(landmarks, simulation):
    found, true = (in_head_space(simulation, marks) for marks in (landmarks, simulation.landmarks))
    return apart_mm(found, true)[INNER].mean()


def aligned_error_mm(vertices, wanted, chosen):
    """The mean distance between chosen twins, once a rigid motion has brought them together."""
    placed = trimesh.registration.procrustes(
        vertices[chosen], wanted[chosen], reflection=False, scale=False
    )[1]
    return apart_mm(placed, wanted[chosen]).mean()


def folded_share(fit):
    mesh = trimesh.Trimesh(fit.surface, fit.triangles, process=False)
    return np.mean(mesh.face_adjacency_angles > np.radians(120))


def located(scan):
    """The shape fit's landmarks in the scan's coordinates, and what found the head."""
    model_fit, found_by = locate_head(scan, {}, None, Stages())
    landmarks = landmarks_on(model_fit.shape.proxy.control)
    return transform(landmarks, np.linalg.inv(model_fit.scan_to_head)), found_by
