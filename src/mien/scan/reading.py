"""Read a scan from a file or a zip."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from mien.compute.arrays import Pixels
from mien.errors import InputError
from mien.scan.choosing import ranked_scans
from mien.scan.formats import EXPORT_ADVICE, choose_reader, is_plain_zip
from mien.scan.io.raw_scan import to_scan
from mien.scan.io.source import Source, open_source
from mien.scan.io.zip_source import open_zip
from mien.scan.scan import Scan
from mien.scan.textures.texture_files import Picture, load_pictures
from mien.text import excerpt, naming


def read_scan(path: str | Path, texture: str | Path | None = None) -> Scan:
    """Read a mesh, a point cloud or a range grid, in the file's own coordinates.

    Args:
        path: An OBJ, PLY, GLB, glTF, FBX, USD, USDZ, STL, 3MF, VRML, VTK, OFF, PCD, text or
            Cyberware file, or a zip that holds one.
        texture: An image to use instead of the one that the scan names.

    Raises:
        InputError: A file is missing, cut off, damaged, unknown or past a limit. A missing
            image that the scan names is no error, but one of the Scan's `warnings`.
    """
    supplied = None if texture is None else _read_texture(Path(texture))
    with naming(path):
        source = open_source(Path(path))
        if not is_plain_zip(source):
            return _read(source, supplied)
        with open_zip(Path(path)) as folder:
            return _read_best(folder.sources(), supplied)


def _read(source: Source, supplied: Pixels | None) -> Scan:
    with np.errstate(all="ignore"):  # Any bits may turn up as floats; voids are dropped at the end.
        return to_scan(choose_reader(source)(source), supplied)


def _read_texture(path: Path) -> Pixels:
    with naming(path):
        (pixels,) = load_pictures([Picture(path.name, open_source(path))])
        if pixels is None:
            raise InputError("it is damaged, or is no image. Save the texture as PNG or JPEG.")
        return pixels


def _read_best(members: list[Source], supplied: Pixels | None) -> Scan:
    if not (scans := ranked_scans(members)):
        largest = min(members, key=lambda member: (-member.size, member.path), default=None)
        example = f", only files such as {excerpt(largest.path)}" if largest else ""
        raise InputError(f"the zip holds no scan that mien reads{example}. {EXPORT_ADVICE}")
    best, *others = scans
    with naming(excerpt(best.path)):
        scan = _read(best, supplied)
    if not others:
        return scan
    warning = (
        f"The zip holds {len(others) + 1} scans, and {excerpt(best.path)} was read. "
        "To use another, unpack the zip and name it."
    )
    return replace(scan, warnings=(*scan.warnings, warning))
