import numpy as np

from mien.fitting.rig import build_rig
from mien.geometry.mesh.morphs import blend
from mien.template import load_template

TEMPLATE = load_template()
SMILE = {"mouthSmileLeft": 0.8, "mouthSmileRight": 0.8}


def test_a_smiles_own_dimple_leaves_the_neutral_face_and_returns_with_the_smile():
    distances = np.linalg.norm(TEMPLATE.vertices - (0.04, -0.03, 0.084), axis=1)
    dimple, centre = (
        np.outer(np.exp(-((distances / 0.008) ** 2)), (0, 0, -0.003)),
        distances.argmin(),
    )
    scanned = blend(TEMPLATE.vertices, TEMPLATE.shapes, SMILE) + dimple
    rig = build_rig(TEMPLATE, scanned, SMILE)
    depth = -dimple[centre, 2]
    assert depth > 0.002
    assert abs(rig.neutral[centre, 2] - TEMPLATE.vertices[centre, 2]) < 0.25 * depth
    assert np.allclose(blend(rig.neutral, rig.shapes, SMILE)[centre], scanned[centre], atol=1e-4)
