"""Set up .venv in this clone and run a task in it, on Windows, macOS or Linux.

python run.py demo    Fit a simulated scan, and write a head and a short film in demo/.
python run.py test    Run the quick tests, or those that more arguments for pytest choose.
python run.py setup   Only install mien, with the tools for working on it.
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
BUILD_INPUTS = [ROOT / "pyproject.toml", ROOT / "hatch_build.py", *ROOT.glob("template_build/*.py")]
PIP_INSTALL = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile")
PYTEST = ("-m", "pytest", "-n", "2", "--dist", "loadfile", "-m", "not slow")
# The tests' matrices are small and the workers fill the cores. The tests' text is in UTF-8.
TEST_SETTINGS = {"OPENBLAS_NUM_THREADS": "1", "PYTHONUTF8": "1"}


def run(*command: object, check: bool = True, **settings: str) -> int:
    environment = {**os.environ, **settings}
    # Packages are installed uncompiled, which is quick only if what is used gets cached.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    code = subprocess.call(list(map(str, command)), cwd=ROOT, env=environment)
    if code and check:
        sys.exit(code)
    return code


def install(dev: bool) -> None:
    """Each install leaves a stamp, and is repeated when an input of the build is newer."""
    stamps = [VENV / "installed", *([VENV / "installed-dev"] if dev else [])]
    newest = max(path.stat().st_mtime for path in BUILD_INPUTS)
    if stamps[-1].exists() and stamps[-1].stat().st_mtime >= newest:
        return
    print("Installing in .venv", flush=True)
    has_pip = any(PYTHON.parent.glob("pip*"))
    if not has_pip and run(sys.executable, "-m", "venv", VENV, check=False):
        # Debian's Python has no ensurepip until python3-venv is installed, but its own pip will do.
        run(sys.executable, "-m", "venv", "--without-pip", VENV)
        run(sys.executable, "-m", "pip", "--python", VENV, "install", "pip")
    run(PYTHON, *PIP_INSTALL, "--editable", ".[dev]" if dev else ".")
    for stamp in stamps:
        stamp.touch()


def main(task: str = "", *arguments: str) -> None:
    if task not in ("demo", "test", "setup"):
        sys.exit(__doc__)
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"mien needs Python 3.11 or later, and {sys.executable} is older.")
    install(dev=task != "demo")
    if task == "demo":
        run(PYTHON, "-m", "mien", "demo", "--force", *arguments)
    elif task == "test":
        run(PYTHON, *PYTEST, *arguments, check=True, **TEST_SETTINGS)


if __name__ == "__main__":
    main(*sys.argv[1:])
