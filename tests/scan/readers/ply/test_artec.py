import numpy as np
import pytest
from scan_files import BLUE, GREEN, RED, XYZ, columns, flat, image, ply, read, shown

CHART = np.array([[0.1, 0.1], [0.3, 0.1], [0.1, 0.3]])


def artec(uv, images, faces=(0, 1)):
    return ply(
        vertex=XYZ,
        face={"list uchar int vertex_indices": [[0, 1, 2], [0, 2, 3]]},
        multi_texture_vertex={"uchar tx": np.repeat(images, 3)} | columns("float", "u v", uv),
        multi_texture_face={
            "uchar tx": images,
            "int tn": faces,
            "list uchar int texture_vertex_indices": [[0, 1, 2], [3, 4, 5]],
        },
    )


def test_rows_name_their_face_and_their_image(tmp_path):
    files = {"a.ply": artec(np.vstack([CHART, CHART]), [0, 1], (1, 0)), "a_0.png": flat(RED)}
    assert "'a_1.png' is not in" in read(tmp_path, files).warnings[0]
    scan = read(tmp_path, files | {"a_1.jpg": flat(BLUE)})
    assert (shown(scan), scan.warnings) == ([BLUE, RED], ())


@pytest.mark.parametrize("step", [1, -1])
def test_v_runs_the_way_that_makes_seams_match(tmp_path, step):
    pixels = np.array([[RED, RED], [GREEN, BLUE]], np.uint8).repeat(8, 0).repeat(8, 1)
    data = artec(np.vstack([CHART, np.add(CHART, [0.5, 0])]), [0, 0])
    assert shown(read(tmp_path, {"a.ply": data, "a.png": image(pixels[::step])})) == [RED, RED]
