import numpy as np

from mien.fitting.texture.roughness import SIZE, roughness_map
from mien.template import load_template


def test_lips_nose_and_forehead_are_glossier_than_cheeks_and_neck():
    template = load_template()
    columns, rows = (template.corner_uv.mean(axis=1) * SIZE).astype(int).T
    levels = roughness_map()[rows, columns]
    x, y, z = (
        1000 * (template.vertices[template.triangles].mean(1) - template.eye_centres.mean(0)).T
    )
    lips, nose, neck = (
        np.median(levels[template.regions[name][template.triangles].min(axis=1) > 0.9])
        for name in ("lips", "nose", "neck")
    )
    forehead = np.median(levels[(np.hypot(x, y - 40) < 15) & (z > 0)])
    cheek = np.median(levels[(np.hypot(x - 50, y + 40) < 10) & (z > -30)])
    assert lips < nose < forehead < 0.9 * cheek
    assert neck == 255  # As a bare body is.
