"""Time one way from points in memory to the fitted template, for fit.py.

    python benchmarks/registration.py mien|amberg CASE

mien is given nothing but the points. trimesh's `nricp_amberg` cannot find a face, so it is given
11 true landmarks, and the template placed on them; its settings are the defaults. Each first runs
on a small job, so that its libraries are loaded.
"""

import sys
import time
from pathlib import Path

import numpy as np
from measuring import report

from mien import Scan, read_scan
from mien.geometry.transforms import fit_similarity, transform
from mien.template import load_template
from mien.template.ibug import landmark_places, landmarks_on

GIVEN = [8, 27, 30, 31, 35, 36, 39, 42, 45, 48, 54]  # The chin, nose, and eye and mouth corners.


def by_mien(points: np.ndarray, _: np.ndarray) -> tuple[np.ndarray, float]:
    from threadpoolctl import threadpool_limits

    from mien.fitting.core.stages import Stages
    from mien.fitting.registration.coarse_to_fine import fit_skin
    from mien.fitting.registration.initial_alignment import locate_head

    with threadpool_limits(1):
        for given in (points[::5], points):
            start, stages = time.perf_counter(), Stages()
            skin = fit_skin(locate_head(Scan(given), {}, None, stages)[0], 1.0, "follow", stages)
    seconds = time.perf_counter() - start - stages.seconds["detail"]
    return transform(skin.control, np.linalg.inv(skin.scan_to_head)), seconds


def by_amberg(points: np.ndarray, landmarks: np.ndarray) -> tuple[np.ndarray, float]:
    import trimesh
    from scipy.spatial import KDTree

    template, (corners, weights) = load_template(), landmark_places()
    marks = (KDTree(template.triangles).query(corners[GIVEN])[1], weights[GIVEN])
    placed = fit_similarity(landmarks_on(template.vertices)[GIVEN], landmarks[GIVEN])
    for given, steps in ((points[::100], [[0.01, 10, 0.5, 1]]), (points, None)):
        start = time.perf_counter()
        source = trimesh.Trimesh(
            transform(template.vertices, placed), template.triangles, process=False
        )
        target = trimesh.PointCloud(given.copy())
        vertices = trimesh.registration.nricp_amberg(
            source, target, marks, landmarks[GIVEN].copy(), steps, use_faces=False
        )
    return vertices, time.perf_counter() - start


if __name__ == "__main__":
    import igl

    register, case = {"mien": by_mien, "amberg": by_amberg}[sys.argv[1]], Path(sys.argv[2])
    truth = {name: values.astype(float) for name, values in np.load(case / "truth.npz").items()}
    points = read_scan(case / "scan.ply").points.astype(float)
    vertices, seconds = register(points, truth["landmarks"])
    triangles = load_template().triangles.astype(np.int64)
    squares = igl.point_mesh_squared_distance(truth["face"], vertices, triangles)[0]
    report(seconds=seconds, mm=float(np.sqrt(squares).mean()))
