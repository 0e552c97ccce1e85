"""Write a simulated scan, and its truth: python benchmarks/simulated_scan.py POINTS FOLDER [color]

scan.ply is in millimetres. truth.npz has points of the noise-free `face`, and the 68 `landmarks`.
"""

import sys
from pathlib import Path

import numpy as np

from mien.fitting.core.proxy import region
from mien.geometry.points.surfels import sample_triangles
from mien.geometry.transforms import transform
from mien.jobs.demo import cloud_ply
from mien.jobs.simulate import invent_person, scan_person
from mien.template import load_template

FACE_POINTS = 8_000


def write_case(points: int, folder: Path, colored: bool) -> None:
    simulation = scan_person(person := invent_person(0), points=points, colored=colored)
    outside = (region("face") > 0.9) & (region("socket", "mouth_cavity", "nostrils") == 0)
    on_face = outside[load_template().triangles].all(axis=1)[~person.head.skin.in_mouth]
    triangles = person.frame.meshes["skin"].triangles
    triangles = triangles[on_face.repeat(len(triangles) // len(on_face))]
    face = sample_triangles(person.surface, triangles, FACE_POINTS)[0].points
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "scan.ply").write_bytes(cloud_ply(simulation.scan))
    face = transform(face, np.linalg.inv(simulation.scan_to_head))
    np.savez(folder / "truth.npz", face=face, landmarks=simulation.landmarks)


if __name__ == "__main__":
    write_case(int(sys.argv[1]), Path(sys.argv[2]), colored=sys.argv[3:] == ["color"])
