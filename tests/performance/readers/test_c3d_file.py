import struct

import numpy as np
import pytest

from mien.errors import InputError
from mien.jobs.info import describe
from mien.performance.reading import is_sound, read_take

POINTS = 100 + np.arange(3 * 9 * 3, dtype=float).reshape(3, 9, 3) / 2
NAMES = [f"lip{number}" for number in range(9)]


def c3d_bytes(points, scale):
    """By the C3D user guide: a header, a block of parameters, and frames at 50 a second."""
    frames, count, _ = points.shape

    def entry(group, name, body):
        return (
            struct.pack(f"<bb{len(name)}sh", len(name), group, name, len(body) + 3) + body + b"\0"
        )

    def scalar(group, name, code, value):
        return entry(group, name, struct.pack(f"<bB{code}", struct.calcsize(code), 0, value))

    labels = struct.pack("<bBBB", -1, 2, 6, count) + "  ".join([*NAMES[:count], ""]).encode()
    parameters = [
        bytes([1, 80, 1, 84]),
        entry(-1, b"POINT", b""),
        scalar(1, b"USED", "h", count),
        scalar(1, b"FRAMES", "h", frames),
        scalar(1, b"DATA_START", "h", 3),
        scalar(1, b"SCALE", "f", scale),
        scalar(1, b"RATE", "f", 50),
        entry(1, b"LABELS", labels),
    ]
    header = struct.pack("<BB5Hf2Hf", 2, 80, count, 0, 11, 10 + frames, 0, scale, 3, 0, 50)
    residuals = -np.isnan(points[..., :1]).astype(float)
    words = np.dstack([np.nan_to_num(points, nan=7) / max(scale, -scale), residuals])
    data = words.astype("<i2" if scale > 0 else "<f4").tobytes()
    return header.ljust(512, b"\0") + b"".join(parameters).ljust(512, b"\0") + data


@pytest.mark.parametrize("scale", [-1, 0.5])
def test_floats_and_integers_with_a_gap(tmp_path, scale):
    points, path = POINTS.copy(), tmp_path / "take"
    points[1, 4] = np.nan
    path.write_bytes(c3d_bytes(points, scale))
    track = read_take(path)
    assert (list(track.names), track.times.tolist()) == (NAMES, [0, 0.02, 0.04])
    np.testing.assert_array_equal(track.points, points)
    assert read_take(path, rate=10).times[-1] == 0.2
    assert not is_sound(path)


def test_a_few_markers_are_described_with_a_warning(tmp_path):
    (tmp_path / "take").write_bytes(c3d_bytes(POINTS[:, :4], -1))
    facts = describe(tmp_path / "take")
    assert (facts["kind"], facts["markers"]) == ("markers", NAMES[:4])
    assert "too few" in facts["warnings"][0]


def test_a_file_cut_anywhere_is_refused(tmp_path):
    whole = c3d_bytes(POINTS, -1)
    for size in range(24, len(whole), 13):
        (tmp_path / "take").write_bytes(whole[:size])
        with pytest.raises(InputError, match="cut off"):
            read_take(tmp_path / "take")
