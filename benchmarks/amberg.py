"""Fit the template with trimesh's `nricp_amberg`, and score it and mien on the same points.

    python benchmarks/amberg.py SCAN FOLDER

FOLDER holds what `mien fit` wrote for SCAN, and gets distances.json. Non-rigid ICP cannot find a
face, so it is given mien's pose and landmarks. Its settings are trimesh's defaults. Scoring takes
a small part of the time.
"""

import json
import sys
from pathlib import Path

import numpy as np
import trimesh
from scipy.spatial import KDTree

from mien import read_scan
from mien.fitting.measures import mean_distance
from mien.geometry.cloud import choose
from mien.geometry.similarity import fit_similarity, transform
from mien.template import load_template
from mien.template.landmarks import landmark_places, landmarks_on

FACE_REACH = 0.004  # Scan points this near a vertex of the face are scored.
SCORED_POINTS = 20_000


def compare(scan: Path, folder: Path) -> dict[str, float]:
    """Mean millimetres from the scan's face to each fitted surface."""
    template, report = load_template(), json.loads((folder / "report.json").read_text())
    to_head = np.array(report["scan_to_head"])
    points = transform(read_scan(scan).points, to_head)
    marks = transform(np.array(report["landmarks"]), to_head)
    start = transform(template.vertices, fit_similarity(landmarks_on(template.vertices), marks))
    corners, weights = landmark_places()
    owners = KDTree(template.triangles).query(corners)[1]
    source = trimesh.Trimesh(start, template.triangles, process=False)
    warped = trimesh.registration.nricp_amberg(
        source, trimesh.PointCloud(points), (owners, weights), marks, use_faces=False
    )
    fitted = trimesh.load_mesh(folder / "fitted.ply", process=False).apply_transform(to_head)
    face = fitted.vertices[: len(start)][template.regions["face"] > 0.9]
    points = points[choose(len(points), SCORED_POINTS)]
    points = points[KDTree(face).query(points)[0] < FACE_REACH]
    meshes = {"mien": (fitted.vertices, fitted.faces), "amberg": (warped, template.triangles)}
    return {name: 1000 * mean_distance(points, *mesh) for name, mesh in meshes.items()}


if __name__ == "__main__":
    scan, folder = map(Path, sys.argv[1:])
    (folder / "distances.json").write_text(json.dumps(compare(scan, folder)))
