import os
import pickle
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from avatars import EXPRESSIONS, avatar, misses_mm
from browser import missing

pytestmark = pytest.mark.slow

HERE = Path(__file__).parent
PYTHON = Path(os.environ.get("BLENDER_PYTHON") or HERE.parents[1] / ".venv-blender/bin/python")
UPRIGHT = np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]])  # Blender has Z up, and -Y ahead.


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    if not shutil.which(PYTHON):
        missing("Blender (`make blender`)")
    folder = tmp_path_factory.mktemp("blender")
    for version in (0, 1):
        (folder / f"{version}.vrm").write_bytes(avatar(version))
    subprocess.run([PYTHON, HERE / "in_blender_vrm.py", folder], check=True)
    return pickle.loads((folder / "found.pickle").read_bytes())


@pytest.mark.parametrize("version", "10")
def test_the_add_on_imports_an_avatar_that_faces_front_and_smiles(found, version):
    facts = found[version]
    assert (facts["version"], facts["bones"], facts["thumbnail"]) == (
        f"{version}.0",
        54,
        (256, 256),
    )
    assert {"EyeBlinkLeft", "TongueOut"} < set(facts["expressions"])
    corners = {
        name: np.frombuffer(points, np.float32).reshape(-1, 3, 3) @ UPRIGHT
        for name, points in facts["happy"].items()
    }
    assert max(misses_mm(corners, EXPRESSIONS["happy"]).values()) < 0.25
