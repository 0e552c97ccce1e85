"""The pinned wheels: found in a folder or downloaded, and checked against their hashes."""

import hashlib
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from zipfile import ZipFile

FOLDER_VARIABLE = "MIEN_WHEELS"
# Only data files are taken, so every host fetches the same build.
PIP_OPTIONS = (
    "--no-deps",
    "--only-binary=:all:",
    "--platform=manylinux_2_28_x86_64",
    "--python-version=3.11",
    "--disable-pip-version-check",
    "--quiet",
)


@dataclass(frozen=True)
class Wheel:
    """One release of a package, and the SHA-256 of its wheel."""

    name: str
    version: str
    sha256: str


ANNY = Wheel("anny", "0.6.2", "bad70bdc2be0dfa9880d60129c3a1339678f08f493184f637dc2825c3e27b8d2")
MEDIAPIPE = Wheel(
    "mediapipe", "0.10.21", "05dc4a9e593655a79558d05d6227d31018c2537a4bd3362b51e230cf22aecfe3"
)
NICEGUI = Wheel(
    "nicegui", "4.2.0", "1db6273da264ccd3db676549a1b4a88976c9d0e94fb65aa40d73c3d91bfdaab5"
)


def open_wheel(wheel: Wheel, downloads: Path) -> ZipFile:
    """The wheel from the folder that MIEN_WHEELS names, or else downloaded into `downloads`.

    Raises:
        RuntimeError: If it cannot be had, or is not the pinned file.
    """
    offline = os.environ.get(FOLDER_VARIABLE)
    folder = Path(offline).expanduser() if offline else download(wheel, downloads)
    found = sorted(folder.glob(f"{wheel.name}-{wheel.version}-*.whl"))
    for path in found:
        if hashlib.sha256(path.read_bytes()).hexdigest() == wheel.sha256:
            return ZipFile(path)
    cause = f"{found[0]} has the wrong SHA-256" if found else f"{folder} has no {wheel.name} wheel"
    raise RuntimeError(f"{cause}. Fetch it with: pip {' '.join(pip_arguments(wheel, folder))}")


def pip_arguments(wheel: Wheel, folder: Path) -> list[str]:
    return ["download", *PIP_OPTIONS, f"--dest={folder}", f"{wheel.name}=={wheel.version}"]


def download(wheel: Wheel, folder: Path) -> Path:
    command = [sys.executable, "-m", "pip", *pip_arguments(wheel, folder)]
    if subprocess.run(command, check=False).returncode:
        raise RuntimeError(
            f"pip could not download {wheel.name} {wheel.version}. To build with no network, "
            f"set {FOLDER_VARIABLE} to a folder that holds its wheel."
        )
    return folder
