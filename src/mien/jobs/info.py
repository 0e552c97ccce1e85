"""What a file holds: a head, a scan, a performance, markers, contours, a photograph or a sound."""

import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from mien.animation import pose
from mien.animation.head_channels import channel_names
from mien.compute.arrays import Floats, Pixels
from mien.errors import InputError
from mien.head import Head, load_head
from mien.head.loading import DAMAGE, head_file
from mien.performance import Performance
from mien.performance.channels import ANY_SHAPE, lookup
from mien.performance.readers.c3d_file import is_c3d
from mien.performance.reading import is_take_table, is_take_text, read_take
from mien.performance.track import Track
from mien.scan import Scan, read_scan
from mien.scan.formats import READERS_BY_SUFFIX, choose_reader, recognise
from mien.scan.inputs.contour_files import LABEL, read_contours
from mien.scan.inputs.photograph import read_photograph
from mien.scan.io.source import Source, open_source
from mien.scan.io.zip_source import ZIP_SIGNATURES
from mien.scan.readers.xyz import axis_columns
from mien.scan.textures.texture_files import SUFFIXES as IMAGE_SUFFIXES
from mien.text import Table, as_utf8, excerpt, naming, split_table


def describe(path: Path) -> dict[str, Any]:
    """Facts about the file, ready for JSON. Raises InputError if it cannot be read."""
    facts = _head_facts(load_head(path)) if _is_head(path) else _input_facts(path)
    return {"file": str(path)} | facts


def _input_facts(path: Path) -> dict[str, Any]:
    """The kind is settled first, so that a faulty file gets the message of its own reader."""
    with naming(path):
        source = open_source(path)
        declared = source.head.startswith(ZIP_SIGNATURES) or recognise(source)
    suffix = path.suffix.lower()
    if declared or suffix in READERS_BY_SUFFIX:
        return _scan_facts(read_scan(path))
    if suffix in IMAGE_SUFFIXES:
        return _photograph_facts(path)
    opening = as_utf8(source.head)
    table = _table(opening)
    is_take = is_c3d(source.head) or is_take_text(opening)
    if is_take or (table and not axis_columns(table) and is_take_table(table)):
        take = read_take(path, extra_channels=[ANY_SHAPE])
        return _track_facts(take) if isinstance(take, Track) else _performance_facts(take)
    if table and _has_labels(table) and (contours := _contours(path)):
        return _contour_facts(contours)
    if not _has_scan_reader(source):
        for facts_of in (_photograph_facts, _sound_facts):
            with suppress(InputError):
                return facts_of(path)
    return _scan_facts(read_scan(path))


def _is_head(path: Path) -> bool:
    try:
        if head_file(path).suffix.lower() == ".mien":
            return True
        with zipfile.ZipFile(path) as archive:
            return {"manifest.json", "skin/vertices.npy"} <= set(archive.namelist())
    except (zipfile.BadZipFile, *DAMAGE):
        return False


def _table(opening: bytes) -> Table | None:
    try:
        return None if b"\0" in opening else split_table(opening)
    except InputError:
        return None


def _has_labels(table: Table) -> bool:
    """Whether points may be numbered by contour. Any others are as well described as a cloud."""
    if header := axis_columns(table):
        return any(map(LABEL.fullmatch, header[1]))
    return sum(map(bool, next(table.rows()).cells)) == 4


def _contours(path: Path) -> list[Floats] | None:
    """What cannot be lofted may still be a good cloud."""
    try:
        return read_contours(path)
    except InputError:
        return None


def _has_scan_reader(source: Source) -> bool:
    try:
        choose_reader(source)
    except InputError:
        return False
    return True


def _head_facts(head: Head) -> dict[str, Any]:
    frame = pose(head)
    vertices, texture = frame.meshes["skin"].vertices, head.materials["skin"].texture
    return {
        "kind": "head",
        "size_mm": (1000 * np.ptp(vertices, axis=0)).round(1).tolist(),
        "control_vertices": len(head.skin.vertices),
        "levels": len(head.skin.detail),
        "vertices": len(vertices),
        "triangles": len(frame.skin_triangles),
        "texture": None if texture is None else _image_size(texture),
        "parts": list(head.parts),
        "channels": channel_names(head),
    }


def _scan_facts(scan: Scan) -> dict[str, Any]:
    return {
        "kind": "scan",
        "size": np.ptp(scan.points, axis=0).tolist(),
        "points": len(scan.points),
        "triangles": 0 if scan.triangles is None else len(scan.triangles),
        "point_colors": scan.colors is not None,
        "textures": [_image_size(image) for image in scan.texture.images] if scan.texture else [],
        "grid": None if scan.grid is None else list(scan.grid.shape),
        "warnings": list(scan.warnings),
    }


def _performance_facts(performance: Performance) -> dict[str, Any]:
    own = [
        f"{excerpt(name)} is not built in, so the head needs a shape of that name."
        for name in performance.channels
        if not lookup(name)
    ]
    return {
        "kind": "performance",
        "seconds": performance.duration,
        "channels": list(performance.channels),
        "sounds": [str(sound) for sound in performance.sounds],
        "warnings": [*performance.warnings, *own],
    }


def _track_facts(track: Track) -> dict[str, Any]:
    return {
        "kind": "markers",
        "seconds": float(track.times[-1]),
        "frames": len(track.times),
        "axes": track.points.shape[2],
        "markers": list(track.names),
        "warnings": list(track.warnings),
    }


def _contour_facts(contours: list[Floats]) -> dict[str, Any]:
    points = np.vstack(contours)
    return {
        "kind": "contours",
        "size": np.ptp(points, axis=0).tolist(),
        "points": len(points),
        "contours": len(contours),
    }


def _photograph_facts(path: Path) -> dict[str, Any]:
    photograph = read_photograph(path)
    return {
        "kind": "photograph",
        "size": [round(side / photograph.zoom) for side in photograph.size.tolist()],
        "focal_length_px": photograph.focal and round(photograph.focal / photograph.zoom, 1),
        "cut_out": photograph.opacity is not None,
    }


def _sound_facts(path: Path) -> dict[str, Any]:
    from mien.performance.speech.sound import passages

    return {"kind": "sound", "seconds": max(passage.end for passage in passages(path))}


def _image_size(image: Pixels) -> list[int]:
    return [image.shape[1], image.shape[0]]
