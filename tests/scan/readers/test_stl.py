import pytest
import scan_files as made
import trimesh


@pytest.mark.parametrize("kind", ["stl", "stl_ascii"])
def test_a_file_from_trimesh_is_joined_into_one_surface(tmp_path, kind):
    data = trimesh.Trimesh(made.POINTS, made.TRIANGLES, process=False).export(file_type=kind)
    scan = made.read(tmp_path, {"a.stl": data})
    made.assert_is_the_mesh(scan)
    assert len(scan.points) == 5


@pytest.mark.parametrize("data", [made.binary_stl() + bytes(9), made.ascii_stl().upper()])
def test_padding_and_capitals(tmp_path, data):
    made.assert_is_the_mesh(made.read(tmp_path, {"a.STL": data}))
