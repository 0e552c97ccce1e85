"""Marc Lehmann's LZF compression, which PCD files use."""

import numpy as np
from numpy.typing import NDArray

from mien.compute.jit import kernel
from mien.scan.io.limits import damaged

BEST_RATIO = 88  # Three bytes encode a run of at most 264.


def decompress(packed: NDArray[np.uint8], size: int) -> NDArray[np.uint8]:
    """The `size` bytes that `packed` encodes."""
    if size <= BEST_RATIO * len(packed):
        unpacked = np.empty(size, np.uint8)
        if _expand(packed, unpacked) == size:
            return unpacked
    raise damaged("its compressed points do not unpack")


@kernel
def _expand(packed: NDArray[np.uint8], unpacked: NDArray[np.uint8]) -> int:
    """Fill `unpacked`; return the bytes written, or -1 where a run leaves either array."""
    read = written = 0
    while read < len(packed):
        control = int(packed[read])
        read += 1
        if control < 32:
            start, length = read, control + 1
            read += length
        else:
            length = (control >> 5) + 2
            if length == 9 and read < len(packed):
                length += int(packed[read])
                read += 1
            if read == len(packed):
                return -1
            start = written - ((control & 31) << 8) - int(packed[read]) - 1
            read += 1
        if start < 0 or read > len(packed) or written + length > len(unpacked):
            return -1
        for step in range(length):
            unpacked[written + step] = (
                packed[start + step] if control < 32 else unpacked[start + step]
            )
        written += length
    return written
