"""USD in text, binary or a USDZ package.

OpenUSD reads it in a process of its own, because a damaged binary layer can crash the reader.
"""

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from mien.errors import InputError, missing_extra
from mien.scan.io.raw_scan import Contents
from mien.scan.io.source import Source
from mien.scan.io.zip_source import ZIP_SIGNATURES
from mien.scan.readers.usd.usd_files import UsdFiles

# The first member is a layer, is not compressed, and has its data aligned to this many bytes.
ALIGNMENT, LOCAL_HEADER_BYTES = 64, 30


def is_usdz(source: Source) -> bool:
    """A zip with the suffix, or one that is laid out as the USDZ specification demands."""
    head = source.head
    name, extra = (int.from_bytes(head[at : at + 2], "little") for at in (26, 28))
    start = LOCAL_HEADER_BYTES + name + extra
    laid_out = not start % ALIGNMENT and head.startswith((b"PXR-USDC", b"#usda"), start)
    return head.startswith(ZIP_SIGNATURES) and (laid_out or source.name.suffix.lower() == ".usdz")


def read_usd(source: Source) -> Contents:
    """The composed stage as one mesh."""
    if not find_spec("pxr"):
        raise missing_extra("reading USD", "usd")
    with TemporaryDirectory(prefix="mien-") as scratch:
        files = UsdFiles(source, Path(scratch))
        settings = {
            "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
            "PXR_WORK_THREAD_LIMIT": "1",
            "TMPDIR": scratch,  # Where OpenUSD leaves a report of a crash.
        }
        with subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.usd_process", files.root],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | settings,
        ) as process:
            assert process.stdin and process.stdout
            try:
                return _served(files, process.stdout, process.stdin)
            finally:
                process.kill()


def faulty_usd(place: str = "") -> InputError:
    """The error for data that OpenUSD cannot read."""
    return InputError(
        f"it is cut off or damaged (its USD data are faulty{place}). "
        "Copy, download or export it again."
    )


def _served(files: UsdFiles, requests: IO[bytes], replies: IO[bytes]) -> Contents:
    """Hand the process the layers that it asks for, until it has a result or dies."""
    if not requests.read(1):
        raise InputError("OpenUSD does not start. Install the usd-core package again.")
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            match pickle.load(requests):
                case InputError() as error:
                    raise error
                case (Contents() as contents, assets):
                    return files.with_pictures(contents, assets)
                case (referrer, path):
                    pickle.dump(files.layer(referrer, path), replies)
                    replies.flush()
    raise faulty_usd(", or need too much memory")
