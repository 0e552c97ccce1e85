"""The files that the build step compiles into the package."""

import io
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.template.template import Opening, Template

DATA = Path(__file__).parent / "data"
TEMPLATE_FILE = "template.npz"
_ARRAYS = ("vertices", "triangles", "corner_uv", "mirror", "modes", "eye_centres")
_MAPPINGS = ("shapes", "regions", "loops", "jaw_motions")


def model_path(name: str) -> Path:
    """The file of a detector's model, such as `face_landmark`, with or without `.tflite`."""
    return data_file(name.removesuffix(".tflite") + ".tflite")


@cache
def load_template() -> Template:
    """The template. Every caller gets the same arrays, so copy one before changing it."""
    with np.load(data_file(TEMPLATE_FILE)) as file:
        arrays = {key: _widened(file[key]) for key in file.files}

    def group(name: str) -> dict[str, Any]:
        start = f"{name}/"
        return {key[len(start) :]: value for key, value in arrays.items() if key.startswith(start)}

    fields: dict[str, Any] = {name: arrays[name] for name in _ARRAYS}
    fields |= {name: group(name) for name in _MAPPINGS}
    openings = {
        name: Opening(rings, *arrays[f"layouts/{name}"].tolist())
        for name, rings in group("rings").items()
    }
    return Template(**fields, eye_radius=float(arrays["eye_radius"]), openings=openings)


def encode(template: Template) -> bytes:
    """The content of the file that `load_template` reads."""
    arrays = {name: getattr(template, name) for name in (*_ARRAYS, "eye_radius")}
    for name in _MAPPINGS:
        arrays |= {f"{name}/{key}": value for key, value in getattr(template, name).items()}
    for name, opening in template.openings.items():
        arrays[f"rings/{name}"] = opening.rings
        arrays[f"layouts/{name}"] = [opening.margin, opening.corner]
    narrowed: dict[str, Any] = {key: _narrowed(np.asarray(value)) for key, value in arrays.items()}
    file = io.BytesIO()
    np.savez(file, **narrowed)
    return file.getvalue()


def _narrowed(array: NDArray[Any]) -> NDArray[Any]:
    return array.astype(np.float32 if array.dtype.kind == "f" else np.int32, order="C")


def _widened(array: NDArray[Any]) -> NDArray[Any]:
    return array.astype(np.float64 if array.dtype.kind == "f" else np.int64)


def data_file(name: str) -> Path:
    """A file that the build step wrote."""
    path = DATA / name
    if not path.is_file():
        raise FileNotFoundError(f"{path} is missing. Install mien again: its build step writes it.")
    return path
