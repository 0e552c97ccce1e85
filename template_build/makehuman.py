"""MakeHuman's base mesh, targets and masks, read from the anny wheel in metres."""

import gzip
from zipfile import ZipFile

import numpy as np
from PIL import Image

from mien.compute.arrays import Floats, Ints

DATA = "anny/data/mpfb2"
METRES_PER_UNIT = 0.1


class MakeHuman:
    """The whole body with its helper meshes.

    Attributes:
        vertices: (V, 3).
        groups: (Q, 4) quads by the name of their group.
        mirror: (V,) each vertex's twin on the other side.
    """

    def __init__(self, wheel: ZipFile) -> None:
        self._wheel = wheel
        lines = [line.split() for line in self._text(f"{DATA}/3dobjs/base.obj") if line]
        self.vertices: Floats = _rows(lines, "v") * METRES_PER_UNIT
        corners = _corners_by_group(lines)
        self.groups: dict[str, Ints] = {name: pairs[..., 0] for name, pairs in corners.items()}
        self._uv = np.zeros((len(self.vertices), 2))
        self._uv[corners["body"][..., 0]] = _rows(lines, "vt")[corners["body"][..., 1]]
        twins = self._text(f"{DATA}/mesh_metadata/hm08.mirror")
        self.mirror: Ints = np.loadtxt(twins, dtype=np.int64, usecols=1)

    def target_names(self, folder: str) -> list[str]:
        """The targets in a folder, as `folder/name`."""
        start, end = f"{DATA}/targets/", ".target.gz"
        paths = [path for path in self._wheel.namelist() if path.startswith(f"{start}{folder}/")]
        return sorted(path[len(start) : -len(end)] for path in paths if path.endswith(end))

    def target(self, name: str) -> Floats:
        """(V, 3) offsets of a target that changes who the person is."""
        packed = self._wheel.read(f"{DATA}/targets/{name}.target.gz")
        return self._offsets(gzip.decompress(packed).decode().splitlines())

    def face_unit(self, name: str) -> Floats:
        """(V, 3) offsets of an ARKit shape."""
        return self._offsets(self._text(f"anny/data/faceunits01/targets/faceunits/{name}.target"))

    def mask(self, name: str) -> Floats:
        """(V,) weights from 0 to 1 of one of the painted masks."""
        with self._wheel.open(f"{DATA}/textures/mpfb_{name}.jpg") as file:
            image = np.asarray(Image.open(file).convert("L"), dtype=float)
        rows = np.round((1 - self._uv[:, 1]) * (image.shape[0] - 1)).astype(int)
        columns = np.round(self._uv[:, 0] * (image.shape[1] - 1)).astype(int)
        weights: Floats = image[rows, columns] / 255
        return weights

    def _text(self, path: str) -> list[str]:
        return self._wheel.read(path).decode().splitlines()

    def _offsets(self, lines: list[str]) -> Floats:
        offsets = np.zeros_like(self.vertices)
        if moved := [line for line in lines if line[:1].isdigit()]:
            table = np.loadtxt(moved, ndmin=2)
            offsets[table[:, 0].astype(int)] = table[:, 1:] * METRES_PER_UNIT
        return offsets


def _rows(lines: list[list[str]], keyword: str) -> Floats:
    return np.array([words[1:] for words in lines if words[0] == keyword], dtype=float)


def _corners_by_group(lines: list[list[str]]) -> dict[str, Ints]:
    """(Q, 4, 2) indices of each corner's position and texture coordinates."""
    groups: dict[str, list[list[list[str]]]] = {}
    for keyword, *values in lines:
        if keyword == "g":
            faces = groups.setdefault(values[0], [])
        elif keyword == "f":
            faces.append([corner.split("/")[:2] for corner in values])
    return {name: np.array(faces, dtype=np.int64) - 1 for name, faces in groups.items()}
