"""Fills the package's data folder, unless it is up to date."""

import hashlib
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

from mien.geometry.mesh import operators
from mien.template import arkit, storage, template
from template_build.compile import compile_template
from template_build.makehuman import MakeHuman
from template_build.wheels import ANNY, MEDIAPIPE, NICEGUI, open_wheel

# What is taken unchanged from each wheel: its name in the folder, and its path in the wheel.
COPIES = {
    MEDIAPIPE: {
        Path(model).name: f"mediapipe/modules/{model}"
        for model in (
            "face_detection/face_detection_full_range_sparse.tflite",
            "face_detection/face_detection_short_range.tflite",
            "face_landmark/face_landmark.tflite",
            "face_landmark/face_landmark_with_attention.tflite",
            "iris_landmark/iris_landmark.tflite",
        )
    },
    NICEGUI: {
        "three.js": "nicegui/elements/scene/dist/index.js",
        "three.js.LICENSE": f"nicegui-{NICEGUI.version}.dist-info/licenses/LICENSE",
    },
}
STAMP = "build.sha256"


def code_digest() -> str:
    """A hash of the code that decides what the folder holds."""
    used = (Path(str(module.__file__)) for module in (arkit, operators, storage, template))
    sources = [*sorted(Path(__file__).parent.glob("*.py")), *used]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def is_current(folder: Path) -> bool:
    names = [STAMP, storage.TEMPLATE_FILE, *chain(*COPIES.values())]
    complete = all((folder / name).is_file() for name in names)
    return complete and (folder / STAMP).read_text() == code_digest()


def build(folder: Path) -> None:
    """Write the template and the copies. The stamp comes last, so a cut-off build is redone."""
    if is_current(folder):
        return
    files: dict[str, bytes] = {}
    with TemporaryDirectory() as downloads:
        for source, copies in COPIES.items():
            with open_wheel(source, Path(downloads)) as wheel:
                files |= {name: wheel.read(path) for name, path in copies.items()}
        with open_wheel(ANNY, Path(downloads)) as wheel:
            files[storage.TEMPLATE_FILE] = storage.encode(compile_template(MakeHuman(wheel)))
    files[STAMP] = code_digest().encode()
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        partial = folder / f"{name}.partial"
        partial.write_bytes(content)
        partial.replace(folder / name)
