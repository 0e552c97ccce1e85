import numpy as np
import pytest
from scan_files import COLORS, POINTS, read, rows

from mien.errors import InputError

NORMALS = np.tile([0.6, 0, 0.8], (5, 1))
INTENSITY = np.array([[-700], [12], [900], [3], [4]])
NUMBERS = np.arange(5)[:, None]


@pytest.mark.parametrize(
    ("header", "parts", "colored"),
    [
        ("", [POINTS], False),
        ("", [POINTS, NORMALS], False),
        ("", [POINTS, INTENSITY], False),
        ("", [NUMBERS, POINTS], False),
        ("", [POINTS, COLORS], True),
        ("", [POINTS, COLORS / 255], True),
        ("", [POINTS, NORMALS, COLORS], True),
        ("", [POINTS, COLORS, NORMALS], True),
        ("", [POINTS, COLORS, np.full((5, 1), 255)], True),
        ("5\n", [POINTS, INTENSITY, COLORS], True),
        ("//X Y Z R G B\n5\n", [POINTS, COLORS], True),
        (
            "Head of Anna\nid blue green red z y x\n",
            [INTENSITY, COLORS[:, ::-1], POINTS[:, ::-1]],
            True,
        ),
        ("Points:0 Points:1 Points:2\n", [POINTS], False),
        ("nx ny nz x_mm y_mm z_mm\n", [NORMALS, POINTS], False),
    ],
)
@pytest.mark.parametrize("marks", [" .", ",.", ";,"])
def test_columns_are_told_by_name_or_by_content(tmp_path, header, parts, colored, marks):
    text = (header + rows(np.hstack(parts))).translate(str.maketrans(" .", marks))
    scan = read(tmp_path, {"a.txt": text})
    np.testing.assert_array_equal(scan.points, POINTS)
    np.testing.assert_array_equal(scan.colors, COLORS if colored else None)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("6\n" + rows(POINTS), "cut off .*5 of the 6"),
        ("1 2\n3 4\n", "2 of the 3 numbers"),
        ("x,y,z\n1,5,2,5,3,5\n", "decimal"),
        ("1.5,oops,3,7\n1,2,3,9\n4,5,6,2\n", "line 1 has 'oops'"),
    ],
)
def test_refusals(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, {"a.csv": text})


@pytest.mark.parametrize(
    ("first", "between"),
    [
        (",2,3,40,50,60", ","),
        ("\t2\t3\t40\t50\t60", "\t"),
        ("1;;3;40;50;60", ";"),
        ("1,,,,,", ","),
        ("2 3 40 50 60", " "),
    ],
)
def test_a_first_row_that_lacks_a_coordinate_is_dropped_and_counted(tmp_path, first, between):
    text = f"{first}\n{rows(np.hstack([POINTS, COLORS]), between=between)}"
    scan = read(tmp_path, {"a.txt": text})
    np.testing.assert_array_equal(scan.points, POINTS)
    np.testing.assert_array_equal(scan.colors, COLORS)
    assert ["1 of the scan's 6 points were dropped" in each for each in scan.warnings] == [True]


def test_a_first_row_that_lacks_a_channel_does_not_cost_the_others_their_colour(tmp_path):
    scan = read(
        tmp_path, {"a.csv": "1,2,3,,9,9\n" + rows(np.hstack([POINTS, COLORS]), between=",")}
    )
    np.testing.assert_array_equal(scan.colors[1:], COLORS)
    assert ["1 of the scan's 6 points have no colour" in each for each in scan.warnings] == [True]
