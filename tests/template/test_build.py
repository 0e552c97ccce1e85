import hashlib
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pytest
from scipy.spatial.distance import pdist

ROOT = Path(__file__).parents[2]
sys.path.append(str(ROOT))

from template_build import flatten, package, wheels  # noqa: E402
from template_build.quads import QuadMesh  # noqa: E402


@pytest.fixture
def wheel(tmp_path, monkeypatch):
    path = tmp_path / "toy-1.0-py3-none-any.whl"
    with ZipFile(path, "w") as archive:
        archive.writestr("toy.txt", "content")
    monkeypatch.setenv("MIEN_WHEELS", str(tmp_path))
    return wheels.Wheel("toy", "1.0", hashlib.sha256(path.read_bytes()).hexdigest())


def test_a_wheel_comes_from_the_named_folder(wheel, tmp_path):
    with wheels.open_wheel(wheel, tmp_path / "unused") as archive:
        assert archive.read("toy.txt") == b"content"


def test_a_changed_wheel_is_refused(wheel, tmp_path):
    with pytest.raises(RuntimeError, match="wrong SHA-256"):
        wheels.open_wheel(wheels.Wheel("toy", "1.0", "0" * 64), tmp_path)


def test_a_missing_wheel_names_the_command_that_fetches_it(wheel, tmp_path):
    with pytest.raises(RuntimeError, match=r"has no toy wheel.*pip download.*toy==2\.0"):
        wheels.open_wheel(wheels.Wheel("toy", "2.0", wheel.sha256), tmp_path)


def test_only_a_stale_or_incomplete_folder_is_built_again(wheel, tmp_path):
    for name in ("template.npz", *(name for names in package.COPIES.values() for name in names)):
        (tmp_path / name).touch()
    (tmp_path / package.STAMP).write_text(package.code_digest())
    package.build(tmp_path)
    (tmp_path / package.STAMP).write_text("older code")
    with pytest.raises(RuntimeError, match="has no mediapipe wheel"):
        package.build(tmp_path)
    (tmp_path / package.STAMP).write_text(package.code_digest())
    (tmp_path / "template.npz").unlink()
    assert not package.is_current(tmp_path)


def test_the_build_imports_only_its_own_requirements():
    absent = ("numba", "trimesh", "igl", "pydantic", "typer", "rich", "qdldl", "threadpoolctl")
    code = f"import sys; sys.modules.update(dict.fromkeys({absent})); import template_build.package"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


def grid_quads(numbers):
    corners = (numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, 1:], numbers[1:, :-1])
    return np.stack(corners, axis=-1).reshape(-1, 4)


def test_loops_and_rings_follow_the_rows_of_a_torus():
    numbers = np.arange(30).reshape(5, 6)
    torus = QuadMesh(grid_quads(np.pad(numbers, (0, 1), mode="wrap")))
    np.testing.assert_array_equal(torus.loop(6, 7), numbers[1])
    np.testing.assert_array_equal(torus.rings(numbers[1], 2), numbers[2:4])


def test_a_flat_patch_is_flattened_to_itself():
    numbers = np.arange(24).reshape(4, 6)
    points = np.stack(np.divmod(numbers.ravel(), 6)[::-1], axis=1) * (1.0, 0.5)
    quads = grid_quads(numbers)
    triangles = np.vstack([quads[:, :3], quads[:, [0, 2, 3]]])
    sides = (numbers[0, :-1], numbers[:-1, -1], numbers[-1, :0:-1], numbers[:0:-1, 0])
    flat = flatten.flatten(triangles, points[triangles], np.concatenate(sides))
    np.testing.assert_allclose(pdist(flat), pdist(points), atol=1e-3)
