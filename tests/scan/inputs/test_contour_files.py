import numpy as np
import pytest

from mien.errors import InputError
from mien.scan.inputs.contour_files import read_contours

CONTOURS = [
    np.array([[0, 0, 0], [2.5, 0, 0], [2.5, 2, 0], [0, 2, 0]]),
    np.array([[0.5, 0.5, 3], [2, 0.25, 3], [1, 1.5, 3]]),
]


def lines(pattern, labels=(1, 2), between=""):
    return between.join(
        "".join(pattern.format(label, *point) + "\n" for point in contour)
        for label, contour in zip(labels, CONTOURS, strict=True)
    )


def read(folder, text, encoding="utf-8"):
    (folder / "hull.csv").write_text(text, encoding)
    return read_contours(folder / "hull.csv")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "contour,x,y,z\n" + lines("{},{},{},{}"),
        "Hull\n\nZ (mm);X (mm);Y (mm);Section\n" + lines("{3};{1};{2};{0}").replace(".", ","),
        "name,x,y,z\n" + lines("{},{},{},{}", ("stern", "bow")),
        "contour,x,y,z\n1,0,0,0\n,2.5,0,0\n,2.5,2,0\n,0,2,0\n2,.5,.5,3\n,2,.25,3\n,1,1.5,3\n",
        "contour,x,y,z\n10,.5,.5,3\n10,2,.25,3\n10,1,1.5,3\n9,0,0,0\n9,2.5,0,0\n9,2.5,2,0\n9,0,2,0",
        lines("{}\t{}\t{}\t{}"),
        lines("{1} {2} {3}"),
        lines("{1},{2},{3},{0}"),
        "x,y,z\n" + lines("{1},{2},{3}", between="\nx,y,z\n"),
    ],
)
def test_tables_as_people_save_them(tmp_path, text, encoding):
    for found, wanted in zip(read(tmp_path, text, encoding), CONTOURS, strict=True):
        np.testing.assert_array_equal(found, wanted)


def test_blank_lines_part_contours_that_are_not_level(tmp_path):
    blocks = np.random.default_rng(0).random((3, 5, 3))
    text = "\n\n".join("\n".join(",".join(map(str, row)) for row in block) for block in blocks)
    np.testing.assert_allclose(read(tmp_path, text), blocks)


def test_a_label_is_not_taken_for_a_missing_coordinate(tmp_path):
    with pytest.raises(InputError, match="2 of the 3 numbers"):
        read(tmp_path, "contour,x,y\n" + lines("{},{},{}"))


def test_a_cloud_is_left_to_the_scan_reader(tmp_path):
    points = np.random.default_rng(0).random((500, 4)).round(2)
    assert read(tmp_path, "\n".join(",".join(map(str, row)) for row in points)) is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (lines("{},{},{},{}") + "2,1,,3\n", "line 9 lacks a coordinate"),
        (lines("{},{},{},{}") + "2,1,two,3\n", "line 9 has 'two'"),
        (lines("{},{},{},{}", (1, 1)), "it has 1"),
    ],
)
def test_an_error_names_the_file_and_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=rf"hull\.csv: .*{cause}"):
        read(tmp_path, "contour,x,y,z\n" + text)
