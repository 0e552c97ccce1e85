import os
import subprocess
import sys

SCRIPT = """
import sys
import numpy as np
from mien.compute.jit import kernel

@kernel
def squares(count):
    values = np.empty(count)
    for index in range(count):
        values[index] = index**2
    return values

print(squares(4).sum(), len(squares.stats.cache_hits), "numba.np.linalg" in sys.modules)
"""
RENAMED_INTERNALS = """
from numba.core.caching import Cache

renamed = Cache._load_overload
del Cache._load_overload
Cache.load_overload = lambda self, sig, context: context.refresh() or renamed(self, sig, context)
"""


def two_runs(folder, code):
    (script := folder / "script.py").write_text(code)
    settings = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    return [subprocess.check_output([sys.executable, script], env=settings).split() for _ in "12"]


def test_a_second_process_loads_a_kernel_without_setting_up_the_compiler(tmp_path):
    assert two_runs(tmp_path, SCRIPT) == [[b"14.0", b"0", b"True"], [b"14.0", b"1", b"False"]]


def test_kernels_are_still_cached_if_numba_renames_its_internals(tmp_path):
    said = two_runs(tmp_path, RENAMED_INTERNALS + SCRIPT)
    assert said == [[b"14.0", b"0", b"True"], [b"14.0", b"1", b"True"]]
