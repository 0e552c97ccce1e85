"""Check that a project and all its extras resolve from wheels alone on each system and Python.

    python .ci/check_wheels.py [PYPROJECT [OPTIONS FOR UV]]

uv resolves, as pip would judge a marker such as `sys_platform` by this machine, not the target.
"""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import product

from uv import find_uv_bin

SYSTEMS = {
    "Windows x64": "x86_64-pc-windows-msvc",
    "macOS arm64": "aarch64-apple-darwin",
    "Linux x64": "x86_64-manylinux_2_28",
}
PYTHONS = ("3.11", "3.12", "3.13")
OPTIONS = ("--all-extras", "--only-binary=:all:", "--system-certs", "--quiet")
# Else uv sets out to download each Python, though it needs only their numbers.
THIS_PYTHON = ("--no-python-downloads", f"--python={sys.executable}")
ADVICE = """Look at that package's own list of files. If the wheel is there, your mirror lacks it.
If not, give the dependency a marker, and the code that imports it a clear message."""
UV = find_uv_bin()  # Threads would race to load the configuration that this reads.


def complaint(system: str, python: str, project: str = "pyproject.toml", *options: str) -> str:
    """What uv has against a target, which is nothing if it resolves."""
    target = (f"--python-platform={SYSTEMS[system]}", f"--python-version={python}")
    command = [UV, "pip", "compile", project, *target, *OPTIONS, *THIS_PYTHON]
    done = subprocess.run([*command, *options], capture_output=True, encoding="utf-8")
    return f"{done.stderr}(exit code {done.returncode})" if done.returncode else ""


def main() -> int:
    targets = list(product(SYSTEMS, PYTHONS))
    with ThreadPoolExecutor(len(targets)) as threads:
        complaints = list(threads.map(lambda target: complaint(*target, *sys.argv[1:]), targets))
    for (system, python), words in zip(targets, complaints, strict=True):
        print(f"{'FAILED' if words else 'ok':6} {system}, Python {python}\n{words}".strip())
    if any("No solution found" in words for words in complaints):
        print(ADVICE)
    return int(any(complaints))


if __name__ == "__main__":
    sys.exit(main())
