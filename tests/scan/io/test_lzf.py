import numpy as np
import pytest

from mien.errors import InputError
from mien.scan.io.lzf import decompress


def unpack(packed, size):
    return decompress(np.frombuffer(packed, np.uint8), size).tobytes()


def test_literals_and_short_and_long_overlapping_references():
    assert unpack(b"\x02abc" + b"\x40\x02" + b"\xe0\x01\x00", 17) == b"abcabca" + b"a" * 10


@pytest.mark.parametrize(
    ("packed", "size"),
    [(b"\x05ab", 6), (b"\x00a\x20\x01", 4), (b"\x00a\xe0", 10), (b"\x01ab", 1), (b"\x00a", 2**40)],
)
def test_runs_that_leave_the_data_are_refused(packed, size):
    with pytest.raises(InputError, match="damaged"):
        unpack(packed, size)
