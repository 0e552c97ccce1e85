import struct

import numpy as np
import pytest
from scan_files import IMAGE, cyberware, image, read, save

from mien.geometry.mesh.operators import area_vectors

SAMPLES = np.full((4, 6), 12500)  # A radius of 0.1 m.


def test_a_cylinder_is_closed_outward_and_in_metres(tmp_path):
    scan = read(tmp_path, {"head": cyberware(SAMPLES)})
    ring = [[0, -0.003, -0.1], [0.1, -0.003, 0], [0, -0.003, 0.1], [-0.1, -0.003, 0]]
    np.testing.assert_allclose(scan.points[scan.grid[0]], ring, atol=1e-6)
    assert len(scan.triangles) == 2 * 4 * 5
    normals = area_vectors(scan.points, scan.triangles)
    assert ((normals * scan.points[scan.triangles[:, 0]]).sum(axis=1) > 0).all()


def test_voids_and_negative_samples_leave_holes(tmp_path):
    samples = SAMPLES.copy()
    samples[0, 0], samples[2, 3] = -32768, -5
    scan = read(tmp_path, {"head": cyberware(samples)})
    assert np.argwhere(scan.grid < 0).tolist() == [[0, 0], [3, 2]]
    assert len(scan.triangles) == 2 * (20 - 2 - 4)


def test_the_colour_file_is_missed_supplied_or_found(tmp_path):
    files = {"scans/head": cyberware(SAMPLES, COLOR="SGI")}
    assert "head.color" in read(tmp_path, files).warnings[0]
    supplied = read(tmp_path, files, texture=save(tmp_path, {"other.png": image()}))
    found = read(tmp_path, files | {"scans/head.color": image(kind="SGI")})
    for scan in (supplied, found):
        np.testing.assert_array_equal(scan.colors[scan.grid.T], IMAGE[::-1])
        assert scan.warnings == ()


@pytest.mark.parametrize(("size", "flags_at"), [(114, 66), (122, 66), (128, 68)])
def test_the_old_binary_header(tmp_path, size, flags_at):
    header = bytearray(size)
    struct.pack_into(">i", header, 4, size)
    struct.pack_into(">3h", header, 58, 6, 4, 3)
    struct.pack_into(">3i", header, flags_at, 0x200, 1000, 1570796)
    old = read(tmp_path, {"old": bytes(header) + SAMPLES.astype(">i2").tobytes()})
    np.testing.assert_array_equal(old.points, read(tmp_path, {"new": cyberware(SAMPLES)}).points)


def test_a_cartesian_grid_faces_the_scanner(tmp_path):
    scan = read(tmp_path, {"flat": cyberware(SAMPLES, SPACE="CARTESIAN", LGINCR=2000)})
    np.testing.assert_allclose(scan.points[scan.grid[3, 3]], [0.002, 0, 0.1])
    np.testing.assert_allclose(area_vectors(scan.points, scan.triangles), [[0, 0, 1e-6]] * 30)
