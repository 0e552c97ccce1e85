"""Loft a scan or a table of contours, and write the mesh."""

from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from mien.errors import InputError, NoHeadError
from mien.export.formats import MESH_SUFFIXES, checked_suffix
from mien.export.gltf import Document
from mien.export.ply import ply_bytes
from mien.export.stl import FACET
from mien.files import check_outputs, write_files
from mien.fitting.stages import Stages
from mien.geometry.arrays import Floats, Ints, Pixels
from mien.geometry.color import to_linear
from mien.geometry.mesh import area_vectors, unit, vertex_normals
from mien.jobs.progress import Outcome, Progress, announcing_compilation, silent
from mien.scan import read_scan
from mien.scan.contours import read_contours
from mien.surfaces.loft.comparing import compare
from mien.surfaces.loft.cutting import cut_scan
from mien.surfaces.loft.drawn import stack_contours
from mien.surfaces.loft.lofting import Loft, loft_stack
from mien.surfaces.loft.meshing import loft_mesh
from mien.surfaces.loft.spans import Slopes
from mien.surfaces.loft.stack import Stack
from mien.text import naming

SCAN_EVERY = 10  # The paper's choice.
MOST_N = 1e6  # Long before this, a span is a step.
PLY_COLORS = "property uchar red\nproperty uchar green\nproperty uchar blue\n"


def run_loft(
    path: Path,
    output: Path,
    *,
    every: int | None = None,
    slopes: Slopes = "averaged",
    n: float | None = None,
    axis: str | None = None,
    closed: bool | None = None,
    texture: Path | None = None,
    force: bool = False,
    progress: Progress = silent,
) -> Outcome:
    """All of `mien loft`. An `n` of None is fitted."""
    if every is not None and every < 1:
        raise InputError(f"--every is {every}. Choose 1 or more.")
    if n is not None and not -1 < n <= MOST_N:
        raise InputError(f"--n is {n:g}. Choose a number above -1 and up to {MOST_N:,.0f}.")
    suffix = checked_suffix(output, MESH_SUFFIXES)
    check_outputs([output], force=force, inputs=[given for given in (path, texture) if given])
    with announcing_compilation(progress), threadpool_limits(1):
        stack = _read_stack(path, axis, closed, texture, progress)
        progress("Lofting")
        every = min(every or (1 if stack.drawn else SCAN_EVERY), len(stack.heights))
        loft = loft_stack(stack, every, slopes, n)
        mesh = loft_mesh(loft)
        if mesh.triangles is None or not len(mesh.triangles):
            raise InputError(f"{path}: its contours have no surface between them. Check the scan.")
        report = _report(loft, slopes, n)
    content = _mesh_file(suffix, mesh.points, mesh.triangles, mesh.colors)
    write_files({output: content}, force=force)
    return Outcome([output], {"vertices": len(mesh.points), **report})


def _read_stack(
    path: Path, axis: str | None, closed: bool | None, texture: Path | None, progress: Progress
) -> Stack:
    if (contours := read_contours(path)) is not None:
        with naming(path):
            if axis or texture:
                raise InputError("it holds contours, but --axis and --texture are for scans.")
            return stack_contours(contours, closed)
    scan = read_scan(path, texture)
    with naming(path):
        if closed is not None:
            raise InputError("it is a scan, but --closed and --open are for contours.")
        try:
            return cut_scan(scan, axis, Stages(progress))
        except NoHeadError as error:
            raise NoHeadError(f"{path}: No head was found. Try --axis own.") from error


def _report(loft: Loft, slopes: Slopes, n: float | None) -> dict[str, Any]:
    """A loft of all the contours has no error to show, so one of every other contour stands in."""
    stack = loft.stack
    tried = loft if loft.every > 1 else loft_stack(stack, 2, slopes, n or 0.0)
    rows = np.flatnonzero(stack.present.any(axis=1))
    kept = (rows % loft.every == 0) | np.isin(rows, rows[[0, -1]])
    return {
        "axis": stack.axis,
        "closed": stack.closed,
        "contours": len(rows),
        "contours_kept": int(kept.sum()),
        "every": loft.every,
        "measured_at_every": tried.every,
        "unit": "mm" if stack.millimetres else "input",
        "errors": compare(tried, slopes, n if tried is loft else n or 0.0),
        "warnings": list(stack.warnings),
    }


def _mesh_file(suffix: str, vertices: Floats, triangles: Ints, colors: Pixels | None) -> bytes:
    """The file with this suffix, of (N, 3) vertices and sRGB colours. An STL has no colour."""
    if suffix == ".stl":
        return _stl(vertices, triangles)
    return {".ply": _ply, ".obj": _obj, ".glb": _glb}[suffix](vertices, triangles, colors)


def _ply(vertices: Floats, triangles: Ints, colors: Pixels | None) -> bytes:
    bare = ply_bytes(vertices, triangles)
    if colors is None:
        return bare
    header, end, body = bare.partition(b"end_header\n")
    size = vertices.size * (8 if b"double" in header else 4)
    places = np.frombuffer(body, np.uint8, size).reshape(len(vertices), -1)
    header = header.replace(b"element face", PLY_COLORS.encode() + b"element face")
    return header + end + np.hstack([places, colors]).tobytes() + body[size:]


def _obj(vertices: Floats, triangles: Ints, colors: Pixels | None) -> bytes:
    """Colours follow the coordinates, as Blender and MeshLab read them."""
    values = vertices if colors is None else np.hstack([vertices, colors / 255])
    vertex = "v" + " %.10g" * 3 + " %.4f" * (values.shape[1] - 3) + "\n"
    points = vertex * len(values) % tuple(values.ravel().tolist())
    faces = "f %d %d %d\n" * len(triangles) % tuple((triangles + 1).ravel().tolist())
    return f"{points}s 1\n{faces}".encode()


def _stl(vertices: Floats, triangles: Ints) -> bytes:
    facets = np.zeros(len(triangles), FACET)
    facets["corners"] = vertices[triangles]
    facets["normal"] = unit(area_vectors(vertices, triangles))
    return b"mien".ljust(80) + len(facets).to_bytes(4, "little") + facets.tobytes()


def _glb(vertices: Floats, triangles: Ints, colors: Pixels | None) -> bytes:
    document = Document()
    normals = vertex_normals(vertices, triangles)
    normals[~normals.any(axis=1), 1] = 1  # The format allows no normal of zero length.
    attributes = {"POSITION": vertices, "NORMAL": normals}
    if colors is not None:
        attributes["COLOR_0"] = to_linear(colors)
    surface = {"metallicFactor": 0.0, "roughnessFactor": 0.6}
    material = {"pbrMetallicRoughness": surface, "doubleSided": True}
    primitive = {
        "attributes": {name: document.attribute(values) for name, values in attributes.items()},
        "indices": document.triangles(triangles),
        "material": document.add("materials", material),
    }
    mesh = document.add("meshes", {"primitives": [primitive]})
    return document.glb([document.add("nodes", {"mesh": mesh})])
