"""Tell which reader a file needs: by its content, and by its name where that says nothing."""

import re
from collections.abc import Callable
from typing import TypeAlias

from mien.errors import InputError
from mien.scan import cyberware, stl
from mien.scan.cloud import read_cloud
from mien.scan.contents import Contents
from mien.scan.gltf import read_gltf
from mien.scan.obj import read_obj
from mien.scan.pcd import read_pcd
from mien.scan.ply import read_ply
from mien.scan.source import Source
from mien.text import as_utf8

Reader: TypeAlias = Callable[[Source], Contents]

EXPORT_ADVICE = "Export the scan as OBJ, PLY, GLB, STL, PCD or XYZ."
# In the order of preference among the files of a zip: the likelier to be textured, the earlier.
READERS_BY_SUFFIX: dict[str, Reader] = {
    ".glb": read_gltf,
    ".gltf": read_gltf,
    ".obj": read_obj,
    ".ply": read_ply,
    ".pcd": read_pcd,
    ".stl": stl.read_binary_stl,
    **dict.fromkeys((".xyz", ".xyzrgb", ".xyzn", ".pts", ".asc"), read_cloud),
}
_TEXT_SIGNATURES: dict[bytes, Reader] = {
    rb"\A\s*ply[ \t]*\n": read_ply,
    rb"\A# \.PCD|^(FIELDS|COLUMNS) [^\0]*?^DATA ": read_pcd,
    rb'\A\s*\{(?=[^\0]*"(asset|accessors|bufferViews|buffers|meshes)")': read_gltf,
    rb"(?i)\A\s*solid[^\0]*?\n[ \t]*(facet\s|endsolid)[^\0]*\Z": stl.read_ascii_stl,
    rb"^[ \t]*(v[nt]?[ \t]+[-+.\d]|mtllib[ \t])": read_obj,
}
_OTHER_FORMATS = {
    rb"Kaydara FBX|; FBX": "an FBX file",
    rb"PXR-USDC|#usda": "a USD file",
    rb"BLENDER": "a Blender file",
    rb"ASTM-E57": "an E57 file",
    rb"LASF": "a LAS file",
    rb"[CN]{0,2}OFF\s": "an OFF file",
    rb"# vtk Data": "a VTK file",
    rb"#VRML": "a VRML file",
    rb"\x89PNG|\xff\xd8\xff|II\*\x00|MM\x00\*|\x01\xda|....ftyp": "an image or a video",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!": "a compressed file other than a zip",
    rb"version https://git-lfs": "a Git LFS pointer to a file not yet fetched",
    rb"(?i)\s*<(!doctype html|html)": "a web page",
}
_ROW_OF_NUMBERS = re.compile(rb"\d[\"; \t,|]+[-+.]?\d[-+.\deE]*[\"; \t,|]+[-+.]?\d")


def recognise(source: Source) -> Reader | None:
    """The reader for a file whose content declares its format."""
    if source.head.startswith(b"glTF"):
        return read_gltf
    if source.head.startswith(cyberware.SIGNATURE) or cyberware.has_old_header(source):
        return cyberware.read_cyberware
    if stl.fits_binary_stl(source) and not source.head.startswith((b"ply\n", b"ply\r", b"# .PCD")):
        return stl.read_binary_stl
    text = as_utf8(source.head)
    for signature, reader in _TEXT_SIGNATURES.items():
        if re.search(signature, text, re.MULTILINE) and (reader is not read_obj or _is_text(text)):
            return reader
    return None


def is_table(source: Source) -> bool:
    """Whether a file is text with three numbers in a row."""
    text = as_utf8(source.head)
    return _is_text(text) and bool(_ROW_OF_NUMBERS.search(text))


def choose_reader(source: Source) -> Reader:
    """The reader for a file, or an error that says what the file is instead."""
    if reader := recognise(source):
        return reader
    for signature, kind in _OTHER_FORMATS.items():
        if re.match(signature, source.head):
            raise InputError(f"it is {kind}, which mien does not read. {EXPORT_ADVICE}")
    suffix, text = source.name.suffix.lower(), as_utf8(source.head)
    if suffix == ".stl" and _is_text(text) and text.lstrip().lower().startswith(b"solid"):
        return stl.read_ascii_stl
    if is_table(source) and not text.lstrip().startswith((b"{", b"<")):
        return read_cloud
    if suffix in (".csv", ".tsv", ".txt") and _is_text(text):
        return read_cloud
    if suffix in (".stl", ".gltf") or (suffix in READERS_BY_SUFFIX and _is_text(text)):
        return READERS_BY_SUFFIX[suffix]
    raise InputError(f"its content is in no scan format that mien knows. {EXPORT_ADVICE}")


def _is_text(text: bytes) -> bool:
    return b"\0" not in text.rstrip(b"\0") and bool(text.strip(b"\0"))
