"""The table of scan formats, and the choice of a reader: by content, and failing that by name."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

from mien.errors import InputError
from mien.scan.io.raw_scan import Contents
from mien.scan.io.source import Source
from mien.scan.io.zip_source import ZIP_SIGNATURES
from mien.scan.readers import cyberware, stl
from mien.scan.readers.fbx import read_fbx
from mien.scan.readers.gltf.gltf import read_gltf
from mien.scan.readers.obj import read_obj
from mien.scan.readers.off import is_off, read_off
from mien.scan.readers.pcd import read_pcd
from mien.scan.readers.ply.ply import read_ply
from mien.scan.readers.threemf import is_3mf, read_3mf
from mien.scan.readers.usd.usd import is_usdz, read_usd
from mien.scan.readers.vrml.vrml import read_vrml
from mien.scan.readers.vtk import read_vtk
from mien.scan.readers.xyz import read_cloud
from mien.text import as_utf8

Reader: TypeAlias = Callable[[Source], Contents]
Test: TypeAlias = Callable[[Source], bool]

EXPORT_ADVICE = "Export the scan as OBJ, PLY, GLB, FBX, USDZ, STL, PCD or XYZ."
_ROW_OF_NUMBERS = re.compile(rb"\d[\"; \t,|]+[-+.]?\d[-+.\deE]*[\"; \t,|]+[-+.]?\d")
_text_of = lru_cache(maxsize=1)(as_utf8)  # One file's head goes through every test in turn.


@dataclass(frozen=True)
class Format:
    """A kind of file that turns up as a scan.

    Attributes:
        name: What messages call it.
        suffixes: In lower case.
        test: Whether a file's content declares this format.
        read: None for a format that is only refused by name.
        loose: Whether other files can pass the test too, so that it is tried last.
        by_suffix: Whether the suffix is enough for a file that is not text.
        zipped: Whether its files are zips, which no other format is tested for.
        secondary: Whether it gives way to other formats, in a zip or under one stem in a batch.
    """

    name: str
    suffixes: tuple[str, ...]
    test: Test
    read: Reader | None = None
    loose: bool = False
    by_suffix: bool = False
    zipped: bool = False
    secondary: bool = False


def _starts(pattern: bytes) -> Test:
    return lambda source: bool(re.match(pattern, source.head))


def _holds(pattern: bytes) -> Test:
    return lambda source: bool(re.search(pattern, _text_of(source.head), re.MULTILINE))


def _never(source: Source) -> bool:
    return False


def _is_text(source: Source) -> bool:
    text = _text_of(source.head)
    return b"\0" not in text.rstrip(b"\0") and bool(text.strip(b"\0"))


def _is_obj(source: Source) -> bool:
    return _is_text(source) and _holds(rb"^[ \t]*(v[nt]?[ \t]+[-+.\d]|mtllib[ \t])")(source)


def _is_usd(source: Source) -> bool:
    return source.head.startswith(b"PXR-USDC") or _holds(rb"\A\s*#usda ")(source)


_is_fbx = _holds(rb"\A(Kaydara FBX Binary|\s*; FBX \d)|^FBXHeaderExtension:")
_is_gltf = _holds(rb'\A\s*\{(?=[^\0]*"(asset|accessors|bufferViews|buffers|meshes)")')

# In the order of preference among the files of a zip, which users rely on: add formats at the end.
FORMATS = (
    Format("GLB", (".glb",), _starts(rb"glTF"), read_gltf),
    Format("glTF", (".gltf",), _is_gltf, read_gltf, by_suffix=True),
    Format("OBJ", (".obj",), _is_obj, read_obj, loose=True),
    Format("Cyberware", (), cyberware.is_cyberware, cyberware.read_cyberware),
    Format("PLY", (".ply",), _holds(rb"\A\s*ply[ \t]*\n"), read_ply),
    Format("PCD", (".pcd",), _holds(rb"\A# \.PCD|^(FIELDS|COLUMNS) [^\0]*?^DATA "), read_pcd),
    Format("STL", (".stl",), stl.is_stl, stl.read_stl, by_suffix=True),
    Format("XYZ", (".xyz", ".xyzrgb", ".xyzn", ".pts", ".asc"), _never, read_cloud),
    Format("USDZ", (".usdz",), is_usdz, read_usd, zipped=True, secondary=True),
    Format("USD", (".usd", ".usdc", ".usda"), _is_usd, read_usd, secondary=True),
    Format("FBX", (".fbx",), _is_fbx, read_fbx, secondary=True),
    Format("3MF", (".3mf",), is_3mf, read_3mf, zipped=True, secondary=True),
    Format("VRML", (".wrl", ".vrml"), _holds(rb"\A\s*#VRML V2"), read_vrml, secondary=True),
    Format("VTK", (".vtk",), _holds(rb"(?i)\A\s*# vtk DataFile"), read_vtk, secondary=True),
    Format("OFF", (".off",), is_off, read_off, secondary=True),
    Format("VRML 1 or X3D", (), _holds(rb"\A#(VRML V1|X3D)|<X3D\s")),
    Format("a Blender file", (), _starts(rb"BLENDER")),
    Format("an E57 file", (".e57",), _starts(rb"ASTM-E57")),
    Format("a LAS file", (".las", ".laz"), _starts(rb"LASF")),
    Format("a COLLADA file", (".dae",), _holds(rb"<COLLADA\s")),
    Format("a 3DS file", (".3ds",), _starts(rb"(?s)MM....\x02\x00\x0a\x00")),
    Format(
        "an image or a video",
        (),
        _starts(rb"\x89PNG|\xff\xd8\xff|II\*\x00|MM\x00\*|\x01\xda|....ftyp"),
    ),
    Format("a compressed file other than a zip", (), _starts(rb"\x1f\x8b|7z\xbc\xaf|Rar!")),
    Format("a Git LFS pointer to a file not yet fetched", (), _starts(rb"version https://git-lfs")),
    Format("a web page", (), _starts(rb"(?i)\s*<(!doctype html|html)")),
)
_READABLE = sorted((each for each in FORMATS if each.read), key=lambda each: each.loose)
READERS_BY_SUFFIX = {suffix: each.read for each in FORMATS if each.read for suffix in each.suffixes}
SECONDARY_SUFFIXES = {suffix for each in FORMATS if each.secondary for suffix in each.suffixes}
UNREAD_SUFFIXES = {suffix for each in FORMATS if not each.read for suffix in each.suffixes}
FORMAT_NAMES = ", ".join(each.name for each in FORMATS if each.read)


def recognise(source: Source) -> Format | None:
    """The readable format that a file's content declares."""
    zipped = source.head.startswith(ZIP_SIGNATURES)
    return next((each for each in _READABLE if each.zipped == zipped and each.test(source)), None)


def is_secondary(source: Source) -> bool:
    """Whether a file's suffix, or failing that its content, is of a secondary format."""
    if (suffix := source.name.suffix.lower()) in READERS_BY_SUFFIX:
        return suffix in SECONDARY_SUFFIXES
    return bool((declared := recognise(source)) and declared.secondary)


def is_plain_zip(source: Source) -> bool:
    """Whether a file is a zip of other files, and not itself a scan as a USDZ is."""
    return source.head.startswith(ZIP_SIGNATURES) and not recognise(source)


def is_table(source: Source) -> bool:
    """Whether a file is text with three numbers in a row."""
    return _is_text(source) and bool(_ROW_OF_NUMBERS.search(_text_of(source.head)))


def choose_reader(source: Source) -> Reader:
    """The reader for a file, or an error that says what the file is instead."""
    unread = (each for each in FORMATS if not each.read and each.test(source))
    if declared := recognise(source) or next(unread, None):
        if declared.read:
            return declared.read
        raise InputError(f"it is {declared.name}, which mien does not read. {EXPORT_ADVICE}")
    suffix = source.name.suffix.lower()
    if is_table(source) and not _text_of(source.head).lstrip().startswith((b"{", b"<")):
        return read_cloud
    if suffix in (".csv", ".tsv", ".txt") and _is_text(source):
        return read_cloud
    for each in FORMATS:
        if each.read and suffix in each.suffixes and (each.by_suffix or _is_text(source)):
            return each.read
    raise InputError(f"its content is in no scan format that mien knows. {EXPORT_ADVICE}")
