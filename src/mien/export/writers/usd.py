"""A Model as USD files: one package, or a layer with a folder of textures beside it."""

import os
import re
import time
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from mien.errors import InputError, missing_extra
from mien.export.model.level_of_detail import rig_model
from mien.export.model.model import Model, frame_model, jointed_model
from mien.export.output import Output
from mien.export.side_names import side_stem
from mien.export.writers.clip import clip_model
from mien.head import Frame, Head

# A package records its members' local times. One fixed date and hour keeps its bytes the same.
PACKED_AT = (2001, 9, 9, 12, 0, 0, 0, 0, -1)


def write_frame(frame: Frame, output: Output) -> None:
    model = frame_model(frame, output.normal_maps)
    output.write_all(usd_files(model, output.path, quads=output.quads))


def write_rig(head: Head, output: Output) -> None:
    model = rig_model(jointed_model, head, output.level, output.triangles)
    output.write_all(usd_files(model, output.path, quads=output.quads))


def write_clip(
    head: Head, poses: Iterable[tuple[float, Mapping[str, float]]], output: Output
) -> None:
    model = clip_model(head, poses, output.path.stem, output.level, output.seed, output.patterns)
    output.write_all(usd_files(model, output.path, float(output.fps)))


def usd_outputs(path: Path) -> list[Path]:
    """The files that writing `path` could replace, for `check_outputs`.

    Raises:
        InputError: OpenUSD is not installed.
    """
    try:
        import_module("pxr.Usd")
    except ImportError as error:
        raise missing_extra(f"Writing {path}", "usd") from error
    if path.suffix.lower() == ".usdz":
        return [path]
    folder = _texture_folder(path)
    return [path, folder / "skin.jpg", *sorted(folder.glob("*.jpg")), *sorted(folder.glob("*.png"))]


def usd_files(
    model: Model, path: Path, fps: float = 30.0, *, quads: bool = False
) -> dict[Path, bytes]:
    """The file at `path`, and any textures beside it. A clip's keys come `fps` to the second."""
    from mien.export.writers.usd_stage import model_stage

    suffix = path.suffix.lower()
    folder = "textures" if suffix == ".usdz" else _texture_folder(path).name
    stage, images = model_stage(model, folder, fps, quads=quads)
    with _scratch_folder(path) as scratch:
        layer = Path(scratch, "head.usdc" if suffix == ".usdz" else f"head{suffix}")
        if not stage.GetRootLayer().Export(str(layer)):
            raise OSError("OpenUSD gives no cause")
        if suffix == ".usdz":
            return {path: _package(layer, images)}
        beside = {path.parent / name: content for name, content in images.items()}
        return {path: layer.read_bytes()} | beside


@contextmanager
def _scratch_folder(output: Path) -> Iterator[str]:
    """A temporary folder, as OpenUSD writes binary only to files. Its faults are the output's."""
    from pxr import Tf

    try:
        with TemporaryDirectory(prefix="mien-") as scratch:
            yield scratch
    except (OSError, Tf.ErrorException) as error:
        first_of_openusd = re.search(r" : '(.*)'", str(error))
        cause = first_of_openusd[1] if first_of_openusd else getattr(error, "strerror", "") or error
        raise InputError(
            f"Cannot write {output}: {cause}. It is made in the temporary folder first, so free "
            "some space there, or name another in the variable TMPDIR."
        ) from error


def _texture_folder(path: Path) -> Path:
    return path.with_name(f"{side_stem(path)}_textures")


def _package(layer: Path, images: Mapping[str, bytes]) -> bytes:
    """A USDZ of the layer, which comes first, and the images. Works in the layer's folder."""
    from pxr import Sdf

    package = layer.with_suffix(".usdz")
    members = {layer.name: layer}
    for index, (name, content) in enumerate(images.items()):
        members[name] = layer.with_name(str(index))
        members[name].write_bytes(content)
    writer: Any = Sdf.ZipFileWriter.CreateNew(str(package))
    packed_at = time.mktime(PACKED_AT)
    for name, file in members.items():
        os.utime(file, (packed_at, packed_at))
        writer.AddFile(str(file), name)
    # On a full disk the writer reports success all the same.
    if not (writer.Save() and _is_whole(package)):
        raise OSError("the package was cut off")
    return package.read_bytes()


def _is_whole(package: Path) -> bool:
    try:
        with zipfile.ZipFile(package) as archive:
            return archive.testzip() is None
    except zipfile.BadZipFile:
        return False
