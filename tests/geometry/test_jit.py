import os
import subprocess
import sys

SCRIPT = """
import sys
import numpy as np
from mien.geometry.jit import kernel

@kernel
def squares(count):
    values = np.empty(count)
    for index in range(count):
        values[index] = index**2
    return values

print(squares(4).sum(), len(squares.stats.cache_hits), "numba.np.linalg" in sys.modules)
"""


def test_a_second_process_loads_a_kernel_without_setting_up_the_compiler(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    said = [subprocess.check_output([sys.executable, script], env=settings) for _ in range(2)]
    assert [words.split() for words in said] == [
        [b"14.0", b"0", b"True"],
        [b"14.0", b"1", b"False"],
    ]
