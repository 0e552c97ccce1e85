import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from browser import missing
from exported import head

import mien

HERE = Path(__file__).parent
PYTHON = Path(os.environ.get("BLENDER_PYTHON") or HERE.parents[1] / ".venv-blender/bin/python")
REACH, MOVE = 0.012, (0.004, 0.006, -0.002)


@pytest.mark.slow
def test_a_sculpt_comes_back_from_blender(tmp_path):
    if not shutil.which(PYTHON):
        missing("Blender (`make blender`)")
    mien.export_head(head(), tmp_path / "head.obj", level=1)
    corner = head().skin.vertices[head().skin.loops["lip.upper"][-1]]
    brush = json.dumps([corner.tolist(), REACH, MOVE])
    subprocess.run([PYTHON, HERE / "in_blender_sculpt.py", tmp_path, brush], check=True)
    rest = mien.pose(head(), {}, 1).meshes["skin"].vertices
    sculpt = rest + np.exp(-((rest - corner) ** 2).sum(1) / 2 / REACH**2)[:, None] * MOVE

    shapes = {name: tmp_path / name for name in ("all.obj", "quads.obj", "skin.ply")}
    shaped = mien.edit(head(), shapes=shapes)
    frames = [mien.pose(shaped, {name: 1}, 1) for name in shapes]
    frames.append(mien.pose(mien.edit(head(), neutral=tmp_path / "quads.obj"), {}, 1))
    for frame in frames:
        assert np.linalg.norm(frame.meshes["skin"].vertices - sculpt, axis=1).max() < 3e-4
    with pytest.raises(mien.InputError, match="without UVs"):
        mien.edit(head(), neutral=tmp_path / "seams.ply")
