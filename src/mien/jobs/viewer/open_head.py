"""Open a head from uploaded files: a head.mien, two photographs, or a scan with its textures."""

import warnings
import zipfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import TypeAlias

import numpy as np

from mien.compute.arrays import Floats
from mien.errors import InputError, NoHeadError
from mien.geometry.transforms import transform
from mien.head import Head, load_head
from mien.jobs.demo import cloud_ply, demo_scan
from mien.jobs.fit import Hair, Units, fit
from mien.jobs.photos import fit_photos
from mien.jobs.progress import announcing_compilation
from mien.jobs.viewer.gpu_scan import ScanView, view_of
from mien.jobs.viewer.uploads import Upload, by_name, renamed, suffix_of
from mien.jobs.viewer.wording import BUNDLE
from mien.scan import Scan, read_scan
from mien.scan.choosing import ranked_scans
from mien.scan.formats import READERS_BY_SUFFIX
from mien.scan.io.zip_source import open_zip
from mien.scan.textures.texture_files import SUFFIXES
from mien.text import naming

IMAGES = (*SUFFIXES, ".gif", ".ppm", ".heic", ".heif")
COMPANIONS = (*IMAGES, ".mtl", ".bin", ".color", ".sgi", ".rgb")
SYSTEM_FILES = ("thumbs.db", "ehthumbs.db", "desktop.ini")


@dataclass(frozen=True, eq=False)
class Source:
    """A scan that can be fitted again. `to_scan` is that of its ScanView."""

    file: Upload
    texture: Upload | None
    to_scan: Floats


@dataclass(frozen=True, eq=False)
class Subject:
    """A head, and how it lies on its scan if it has one.

    Attributes:
        name: Of the file that it came from.
        head: As `fit` or `load_head` gave it.
        fitted: Whether it was made here, and so is in no file yet.
        warnings: What is doubtful, in sentences.
        errors: As in a Fit.
        expression: Likewise.
        view_to_head: A 4×4 similarity from the ScanView's coordinates.
        source: The scan that it was fitted to.
    """

    name: str
    head: Head
    fitted: bool = False
    warnings: tuple[str, ...] = ()
    errors: Floats | None = None
    expression: Mapping[str, float] = field(default_factory=dict)
    view_to_head: Floats | None = None
    source: Source | None = None


@dataclass(frozen=True)
class Hints:
    """The options of `fit`, with `landmarks` in the ScanView's coordinates."""

    landmarks: Mapping[str, Sequence[float]] = field(default_factory=dict)
    units: Units | None = None
    hair: Hair = "keep"


Tell: TypeAlias = Callable[[str | tuple[Source, ScanView]], None]
"""Told each stage's name, and the scan as soon as it is read, as its fit may be refused."""


def open_subject(files: Sequence[Upload], folder: Path, tell: Tell) -> Subject:
    """Load the head in some files, or fit one to them. `folder` takes any working files.

    Raises:
        InputError: A file has a fault, or they are no one subject.
        NoHeadError: They show no head.
    """
    files = [file for file in files if not _is_system_file(file.name)] or files
    images = [file for file in files if suffix_of(file.name) in IMAGES]
    with announcing_compilation(tell), by_name(files):
        if heads := [file for file in files if _is_head(file)]:
            tell("Reading the head")
            return Subject(heads[0].name, load_head(heads[0].path))
        if len(images) == len(files):
            return _from_photographs(images, tell)
        if len(files) == 1 and (zipped := _zipped_photographs(files[0], folder)):
            with by_name(zipped):
                return _from_photographs(zipped, tell)
        tell("Reading the scan")
        file = _bundled(files, folder)
        with by_name([file]):
            scan, texture = _read(file, images)
        return _shown_and_fitted(scan, file, texture, tell)


def demo_subject(folder: Path, tell: Tell) -> Subject:
    """The made-up person of `mien demo`."""
    file = Upload("Demo", folder / "simulated-scan.ply")
    with announcing_compilation(tell), by_name([file]):
        tell("Simulating a scan of a made-up person")
        file.path.write_bytes(cloud_ply(demo_scan()))
        return _shown_and_fitted(read_scan(file.path), file, None, tell)


def refit(source: Source, hints: Hints, tell: Tell) -> Subject:
    with announcing_compilation(tell), by_name([source.file]):
        tell("Reading the scan")
        scan = read_scan(source.file.path, source.texture.path if source.texture else None)
        return _fitted(scan, source, hints, tell)


def _is_head(file: Upload) -> bool:
    with suppress(zipfile.BadZipFile, OSError, ValueError), zipfile.ZipFile(file.path) as archive:
        names = archive.namelist()
        if "manifest.json" in names and any(name.endswith(".npy") for name in names):
            return True
    return suffix_of(file.name) == ".mien"


def _is_system_file(name: str) -> bool:
    name = PureWindowsPath(name).name.lower()
    return name in SYSTEM_FILES or name.startswith(".")


def _zipped_photographs(file: Upload, folder: Path) -> list[Upload]:
    """The images of a zip that holds no scan, unpacked under names of our own."""
    if suffix_of(file.name) != ".zip":
        return []
    with naming(file.path), open_zip(file.path) as archive:
        members = [each for each in archive.sources() if not _is_system_file(each.path)]
        images = [each for each in members if suffix_of(each.path) in IMAGES]
        if not images or ranked_scans(members):
            return []
        _check_pair(len(images))
        unpacked = []
        for number, image in enumerate(images):
            path = folder / f"photograph-{number}{suffix_of(image.path)}"
            path.write_bytes(image.read())
            unpacked.append(Upload(str(image.name), path))
        return unpacked


def _check_pair(count: int) -> None:
    if count != 2:
        raise InputError(
            f"A head takes two photographs, not {count}: one from the front and one from "
            "the side. If these are textures, drop them together with their scan."
        )


def _from_photographs(images: Sequence[Upload], tell: Tell) -> Subject:
    _check_pair(len(images))
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", UserWarning)
        head = fit_photos(images[0].path, images[1].path, progress=tell)
    notes = (renamed(str(each.message), images) for each in doubts if each.category is UserWarning)
    return Subject(f"{images[0].name} and {images[1].name}", head, True, tuple(notes))


def _bundled(files: Sequence[Upload], folder: Path) -> Upload:
    """One file for `read_scan`. Files that name each other meet in a zip, never unpacked."""
    scans = [file for file in files if suffix_of(file.name) not in COMPANIONS] or list(files)
    main = next((file for file in scans if suffix_of(file.name) in READERS_BY_SUFFIX), scans[0])
    if len(files) == 1 or suffix_of(main.name) == ".zip":
        return main
    bundle = Upload(main.name, folder / BUNDLE)
    with zipfile.ZipFile(bundle.path, "w") as archive:
        for name, file in {PureWindowsPath(file.name).name: file for file in files}.items():
            archive.write(file.path, name or file.path.name)
    return bundle


def _read(file: Upload, images: Sequence[Upload]) -> tuple[Scan, Upload | None]:
    """A lone image that the scan does not name is its texture, if it can take one."""
    scan = read_scan(file.path)
    if len(images) == 1 and scan.texture is None and scan.colors is None:
        with suppress(InputError):
            return read_scan(file.path, images[0].path), images[0]
    return scan, None


def _shown_and_fitted(scan: Scan, file: Upload, texture: Upload | None, tell: Tell) -> Subject:
    view = view_of(scan)
    source = Source(file, texture, view.to_scan)
    tell((source, view))
    return _fitted(scan, source, Hints(), tell)


def _fitted(scan: Scan, source: Source, hints: Hints, tell: Tell) -> Subject:
    marks = {n: transform(np.array([p]), source.to_scan)[0] for n, p in hints.landmarks.items()}
    try:
        fitted = fit(
            scan, landmarks=marks or None, units=hints.units, hair=hints.hair, progress=tell
        )
    except NoHeadError as error:
        raise NoHeadError(f"{source.file.name}: {error}") from error
    notes = tuple(renamed(note, [source.file]) for note in fitted.warnings)
    placed = fitted.scan_to_head @ source.to_scan
    name, head = source.file.name, fitted.head
    return Subject(name, head, True, notes, fitted.errors, fitted.expression, placed, source)
