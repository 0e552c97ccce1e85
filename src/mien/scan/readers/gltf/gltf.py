"""glTF 2.0 and GLB: the default scene's meshes and points, as a viewer first shows them."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.compute.arrays import Floats, Ints
from mien.errors import InputError
from mien.scan.io.detail_levels import finest_level
from mien.scan.io.limits import check_points, check_triangles, damaged
from mien.scan.io.raw_scan import NO_UVS, Contents, warned
from mien.scan.io.scene_graph import joined, moved, reversed_winding
from mien.scan.io.source import Source
from mien.scan.io.triangulation import checked_indices, fans, strips
from mien.scan.readers.gltf.gltf_document import DRACO, Document, Json
from mien.scan.readers.gltf.gltf_materials import is_invisible, point_colors, surface_of
from mien.scan.readers.gltf.gltf_scene import (
    MOST_PARTS,
    Placement,
    placements,
    skinned,
    too_many_parts,
)
from mien.text import excerpt

POINTS, TRIANGLES, STRIP, FAN = 0, 4, 5, 6
# Extensions that are read, or that bear on neither shape nor colour.
HARMLESS = re.compile(
    r"KHR_(draco_mesh_compression|mesh_quantization|node_visibility|(materials|lights|texture)_\w+)"
    r"|(EXT|KHR)_meshopt_compression|EXT_(mesh_gpu_instancing|texture_\w+)|MSFT_(lod|texture_dds)"
)
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)


def read_gltf(source: Source) -> Contents:
    """All primitives as one mesh, morphed, skinned and placed, but not animated."""
    try:
        document = Document(source)
        placed, warnings = _placed_primitives(document)
        parts = [_primitive(document, primitive, place) for primitive, place in placed]
        counts = [0 if part.triangles is None else len(part.triangles) for part in parts]
        names, owners = [place.name for _, place in placed], np.arange(len(parts)).repeat(counts)
        return warned(finest_level(joined(parts), names, owners), *warnings)
    except _MALFORMED as error:
        raise InputError(
            "it is cut off or damaged (its glTF description is incomplete). "
            "Copy, download or export it again."
        ) from error


def _placed_primitives(document: Document) -> tuple[list[tuple[Json, Placement]], list[str]]:
    """Primitives, counted against the limits before any is read, and what is left out."""
    placed: list[tuple[Json, Placement]] = []
    points = triangles = dropped = seen = 0
    places, warnings = placements(document)
    for place in places:
        for primitive in document.item("meshes", place.mesh)["primitives"]:
            if (seen := seen + 1) > MOST_PARTS:
                raise too_many_parts()
            if (positions := primitive["attributes"].get("POSITION")) is None:
                continue
            mode = primitive.get("mode", TRIANGLES)
            count = abs(document.item("accessors", positions)["count"])
            if mode not in (POINTS, TRIANGLES, STRIP, FAN) or is_invisible(document, primitive):
                dropped += count
                continue
            corners = abs(document.item("accessors", primitive.get("indices", positions))["count"])
            points += count
            triangles += {POINTS: 0, TRIANGLES: corners // 3}.get(mode, corners)
            placed.append((primitive, place))
    check_points(points)
    check_triangles(triangles)
    if not placed:
        raise InputError(
            "its scene has no mesh or points that show. Export it again with the scan selected."
        )
    if dropped:
        warnings.append(
            f"{dropped:,} of the scan's {dropped + points:,} points were dropped: "
            "they belong to lines or to wholly transparent parts."
        )
    for name in document.tree.get("extensionsRequired", ()):
        if not HARMLESS.fullmatch(name):
            warnings.append(
                f"The scan needs {excerpt(name)}, which is not read. It may look wrong."
            )
    return placed, warnings


def _primitive(document: Document, primitive: Json, place: Placement) -> Contents:
    surface = surface_of(document, primitive)
    wanted = ["POSITION", "COLOR_0", surface.uv_name]
    if place.joints is not None:
        wanted += [
            name for name in primitive["attributes"] if name.startswith(("JOINTS", "WEIGHTS"))
        ]
    arrays, indices = _arrays(document, primitive, wanted)
    count = len(arrays["POSITION"])
    if arrays["POSITION"].shape[1] != 3 or any(len(each) != count for each in arrays.values()):
        raise damaged("a primitive's attributes do not match")
    for weight, target in zip(place.weights, primitive.get("targets", ()), strict=False):
        for name in set(arrays) & set(target) if weight else ():
            offsets = document.floats(target[name])
            arrays[name][:, : offsets.shape[1]] += float(weight) * offsets
    triangles = _triangles(primitive, indices, count)
    colors = point_colors(document, surface, arrays.get("COLOR_0"), count)
    part = Contents(arrays["POSITION"], triangles, colors, warnings=surface.warnings)
    if triangles is not None and surface.uv_name in arrays:
        uv = surface.transformed(arrays[surface.uv_name])[triangles]
        part = replace(part, corner_uv=uv, pictures=(surface.picture,) if surface.picture else ())
    elif surface.picture:
        part = warned(part, NO_UVS)
    if place.joints is None or "JOINTS_0" not in arrays:
        return moved(part, place.matrix)
    part = replace(part, points=skinned(arrays, place.joints))
    return reversed_winding(part) if np.linalg.det(place.matrix) < 0 else part


def _arrays(
    document: Document, primitive: Json, names: list[str]
) -> tuple[dict[str, Floats], Ints | None]:
    """The attributes that the primitive has among `names`, and its indices if it has any."""
    attributes = {name: at for name, at in primitive["attributes"].items() if name in names}
    stored: dict[str, NDArray[Any]] = {}
    indices = None
    if draco := primitive.get("extensions", {}).get(DRACO):
        stored, indices = _decompressed(document, draco)
    elif not {"bufferView", "sparse"} & set(document.item("accessors", attributes["POSITION"])):
        raise damaged("an accessor has no data")
    elif "indices" in primitive:
        indices = document.array(primitive["indices"])
    if "COLOR_0" in attributes:  # Some writers leave out the flag, which colours must have.
        document.item("accessors", attributes["COLOR_0"])["normalized"] = True
    return {name: document.floats(at, stored.get(name)) for name, at in attributes.items()}, indices


def _decompressed(document: Document, draco: Json) -> tuple[dict[str, NDArray[Any]], Ints | None]:
    try:
        import DracoPy
    except ImportError as error:
        advice = "Export it uncompressed, or run: pip install DracoPy"
        raise InputError(
            f"it is compressed with Draco, and DracoPy is missing. {advice}"
        ) from error

    packed = bytes(document.view(draco["bufferView"]))
    try:
        decoded = DracoPy.decode(packed)
    except (DracoPy.FileTypeException, RuntimeError, MemoryError) as error:
        raise damaged("its Draco data do not unpack") from error
    by_number = {each["unique_id"]: each["data"] for each in decoded.attributes}
    arrays = {name: np.asarray(by_number[number]) for name, number in draco["attributes"].items()}
    check_points(len(arrays["POSITION"]))
    return arrays, np.asarray(decoded.faces) if hasattr(decoded, "faces") else None


def _triangles(primitive: Json, indices: Ints | None, count: int) -> Ints | None:
    mode = primitive.get("mode", TRIANGLES)
    if mode == POINTS:
        return None
    corners = checked_indices(np.arange(count) if indices is None else indices.ravel(), count)
    if mode == TRIANGLES or DRACO in primitive.get("extensions", ()):
        return corners[: len(corners) // 3 * 3].reshape(-1, 3)
    length = np.array([len(corners)])
    return corners[strips(length) if mode == STRIP else fans(length)[0]]
