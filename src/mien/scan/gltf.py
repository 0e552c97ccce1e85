"""glTF 2.0 and GLB: the default scene's meshes and points, placed by their nodes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.errors import InputError
from mien.geometry.arrays import Floats, Ints, Pixels
from mien.geometry.color import to_srgb
from mien.geometry.similarity import quaternion_matrix, similarity
from mien.scan.colors import from_fractions
from mien.scan.contents import Contents
from mien.scan.gltf_document import DRACO, Document, Json
from mien.scan.images import WHITE, Picture
from mien.scan.limits import check_points, check_triangles, damaged
from mien.scan.polygons import checked_indices, fans, strips
from mien.scan.source import Source

POINTS, TRIANGLES, STRIP, FAN = 0, 4, 5, 6
MOST_PRIMITIVES = 100_000  # A few nodes and meshes can multiply to any number.
TRIMESH_GREY = (0.4, 0.4, 0.4)  # The factor that trimesh gives a texture when it has none.
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)


def read_gltf(source: Source) -> Contents:
    """All primitives as one mesh, in the rest pose. Lines are left out."""
    try:
        document = Document(source)
        placed = _placed_primitives(document)
        return _joined([_moved(_primitive(document, each), matrix) for each, matrix in placed])
    except _MALFORMED as error:
        raise InputError(
            "it is cut off or damaged (its glTF description is incomplete). "
            "Copy, download or export it again."
        ) from error


def _placed_primitives(document: Document) -> list[tuple[Json, Floats]]:
    """Primitives with their (4, 4) matrices, counted against the limits before any is read."""
    placed: list[tuple[Json, Floats]] = []
    points = triangles = 0
    for mesh, matrix in _placed_meshes(document):
        for primitive in document.item("meshes", mesh)["primitives"]:
            mode, positions = (
                primitive.get("mode", TRIANGLES),
                primitive["attributes"].get("POSITION"),
            )
            if positions is None or mode not in (POINTS, TRIANGLES, STRIP, FAN):
                continue
            points += abs(document.item("accessors", positions)["count"])
            corners = abs(document.item("accessors", primitive.get("indices", positions))["count"])
            triangles += {POINTS: 0, TRIANGLES: corners // 3}.get(mode, corners)
            placed.append((primitive, matrix))
        if len(placed) > MOST_PRIMITIVES:
            raise InputError(f"it has over {MOST_PRIMITIVES:,} parts. Export the head alone.")
    check_points(points)
    check_triangles(triangles)
    if not placed:
        raise InputError("its scene has no mesh or points. Export it again with the scan selected.")
    return placed


def _placed_meshes(document: Document) -> Iterator[tuple[int, Floats]]:
    tree = document.tree
    if not tree.get("nodes"):
        yield from ((mesh, np.eye(4)) for mesh in range(len(tree.get("meshes", ()))))
        return
    if tree.get("scenes"):
        roots = document.item("scenes", tree.get("scene", 0)).get("nodes", [])
    else:
        children = {child for node in tree["nodes"] for child in node.get("children", ())}
        roots = [index for index in range(len(tree["nodes"])) if index not in children]
    pending: list[tuple[int, Floats]] = [(root, np.eye(4)) for root in reversed(roots)]
    seen = set()
    while pending:
        index, parent = pending.pop()
        if index in seen:
            raise damaged("its nodes do not form a tree")
        seen.add(index)
        node = document.item("nodes", index)
        matrix = parent @ _local_matrix(node)
        if "mesh" in node:
            yield node["mesh"], matrix
        pending += [(child, matrix) for child in reversed(node.get("children", ()))]


def _local_matrix(node: Json) -> Floats:
    if "matrix" in node:
        return np.array(node["matrix"], float).reshape(4, 4).T
    quaternion = np.array(node.get("rotation", (0, 0, 0, 1)), float)
    matrix = similarity(quaternion_matrix(quaternion / np.linalg.norm(quaternion)))
    matrix[:3, :3] *= node.get("scale", 1)
    matrix[:3, 3] = node.get("translation", 0)
    return matrix


def _moved(part: Contents, matrix: Floats) -> Contents:
    if (matrix == np.eye(4)).all():
        return part
    part = replace(part, points=part.points @ matrix[:3, :3].T + matrix[:3, 3])
    if part.triangles is not None and np.linalg.det(matrix) < 0:  # A mirror turns it inside out.
        uv = None if part.corner_uv is None else part.corner_uv[:, ::-1]
        return replace(part, triangles=part.triangles[:, ::-1], corner_uv=uv)
    return part


def _primitive(document: Document, primitive: Json) -> Contents:
    factor, slot = _base_color(document, primitive)
    transform = slot.get("extensions", {}).get("KHR_texture_transform", {})
    uv_name = f"TEXCOORD_{transform.get('texCoord', slot.get('texCoord', 0))}"
    arrays, indices = _arrays(document, primitive, ("POSITION", "COLOR_0", uv_name))
    points = arrays["POSITION"]
    if points.shape[1] != 3 or any(len(values) != len(points) for values in arrays.values()):
        raise damaged("a primitive's attributes do not match")
    triangles = _triangles(primitive, indices, len(points))
    colors = _colors(document, arrays.get("COLOR_0"), WHITE if slot else factor, len(points))
    if uv_name not in arrays or triangles is None:
        return Contents(points, triangles, colors, pictures=_pictures(document, slot, factor))
    uv = _transformed(arrays[uv_name], transform)[triangles]
    return Contents(points, triangles, colors, uv, _pictures(document, slot, factor))


def _arrays(
    document: Document, primitive: Json, names: tuple[str, ...]
) -> tuple[dict[str, Floats], Ints | None]:
    """The attributes that the primitive has among `names`, and its indices if it has any."""
    attributes = {name: at for name, at in primitive["attributes"].items() if name in names}
    stored: dict[str, NDArray[Any]] = {}
    indices = None
    if draco := primitive.get("extensions", {}).get(DRACO):
        stored, indices = _decompressed(document, draco)
    elif "indices" in primitive:
        indices = document.array(primitive["indices"])
    arrays = {}
    for name, index in attributes.items():
        values = stored[name] if name in stored else document.array(index)
        arrays[name] = values.astype(np.float32)
        normalized = document.item("accessors", index).get("normalized") or name == "COLOR_0"
        if normalized and values.dtype.kind in "iu":
            arrays[name] /= np.iinfo(values.dtype).max
    return arrays, indices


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


def _by_trimesh(document: Document) -> bool:
    return "trimesh" in str(document.tree["asset"].get("generator"))


def _base_color(document: Document, primitive: Json) -> tuple[tuple[float, ...], Json]:
    """A material's linear colour factor, and its texture slot, which may be empty."""
    material = document.item("materials", primitive["material"]) if "material" in primitive else {}
    metal = material.get("pbrMetallicRoughness", {})
    gloss = material.get("extensions", {}).get("KHR_materials_pbrSpecularGlossiness", {})
    slot = metal.get("baseColorTexture") or gloss.get("diffuseTexture") or {}
    if not slot and "emissiveTexture" in material:  # How scans are often made to look unlit.
        return WHITE, material["emissiveTexture"]
    red, green, blue, *_ = metal.get("baseColorFactor") or gloss.get("diffuseFactor") or WHITE
    factor = (float(red), float(green), float(blue))
    return WHITE if factor == TRIMESH_GREY and _by_trimesh(document) else factor, slot


def _colors(
    document: Document, stored: Floats | None, factor: tuple[float, ...], count: int
) -> Pixels | None:
    """(count, 3) colours; None for plain grey. glTF's are linear, but trimesh writes sRGB."""
    if stored is None and len(set(factor)) == 1:
        return None
    values = np.array([factor]) if stored is None else stored[:, :3] * np.array(factor, np.float32)
    colors = from_fractions(values) if _by_trimesh(document) else to_srgb(values)
    return np.broadcast_to(colors, (count, 3))


def _transformed(uv: Floats, transform: Json) -> Floats:
    angle = float(transform.get("rotation", 0))
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    moved: Floats = (uv * transform.get("scale", 1)) @ turn + transform.get("offset", 0)
    return moved.astype(np.float32).reshape(len(uv), 2)


def _pictures(document: Document, slot: Json, tint: tuple[float, ...]) -> tuple[Picture, ...]:
    if not slot:
        return ()
    texture = document.item("textures", slot["index"])
    for choice in (texture, *texture.get("extensions", {}).values()):  # WebP is an extension.
        if "source" in choice:
            return (replace(document.picture(choice["source"]), tint=tint),)
    return ()


def _joined(parts: list[Contents]) -> Contents:
    pictures: dict[Picture, int] = {}
    triangles: list[Ints] = [np.empty((0, 3), np.int32)]
    chosen: list[Ints] = [np.empty(0, np.int32)]
    uv: list[Floats] = [np.empty((0, 3, 2), np.float32)]
    mapped, start = any(part.corner_uv is not None for part in parts), 0
    for part in parts:
        if part.triangles is not None:
            count = len(part.triangles)
            number = pictures.setdefault(part.pictures[0], len(pictures)) if part.pictures else -1
            triangles.append(part.triangles + start)
            chosen.append(np.full(count, number, np.int32))
            if mapped:
                unmapped = np.broadcast_to(np.float32("nan"), (count, 3, 2))
                uv.append(unmapped if part.corner_uv is None else part.corner_uv)
        start += len(part.points)
    return Contents(
        np.concatenate([part.points for part in parts]),
        np.concatenate(triangles),
        _joined_colors(parts),
        np.concatenate(uv) if mapped else None,
        tuple(pictures),
        np.concatenate(chosen),
    )


def _joined_colors(parts: list[Contents]) -> Pixels | None:
    """Parts without colour are white, as glTF shows them."""
    if all(part.colors is None for part in parts):
        return None
    return np.concatenate(
        [
            np.full(part.points.shape, 255, np.uint8) if part.colors is None else part.colors
            for part in parts
        ]
    )
