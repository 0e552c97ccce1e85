import numpy as np
import pytest
from scan_files import COLORS, POINTS, pcd, read, rows


@pytest.mark.parametrize("encoding", ["ascii", "binary", "binary_compressed"])
def test_voids_padding_and_packed_colours(tmp_path, encoding):
    scan = read(tmp_path, {"a.pcd": pcd(encoding, POINTS * [[np.nan], [1], [1], [1], [1]])})
    np.testing.assert_array_equal(scan.points, POINTS[1:])
    np.testing.assert_array_equal(scan.colors, COLORS[1:])


def test_an_old_header_and_colours_written_as_whole_numbers(tmp_path):
    text = "FIELDS x y z rgb\nWIDTH 1\nHEIGHT 2\nDATA ascii\n"
    text += f"{rows(POINTS[:1])[:-1]} {0xFF102030}\n1 2 3 {0x405060}\n"
    assert read(tmp_path, {"a": text}).colors.tolist() == [[16, 32, 48], [64, 80, 96]]
