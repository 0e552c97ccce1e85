"""The process in which OpenUSD runs. It talks with `usd.py` in pickles, over its standard pipes.

After one byte to show that it has started, it sends a layer and a path in it, and is told of the
layer so named. Its last message is the Contents with the `assets` that their pictures are named
after, or an error.
"""

import os
import pickle
import re
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from pxr import Tf, Usd

from mien.errors import InputError
from mien.scan.io.raw_scan import Contents
from mien.scan.readers.usd.usd import faulty_usd
from mien.scan.readers.usd.usd_layers import Layers
from mien.scan.readers.usd.usd_meshes import stage_contents

# A damaged count, or references that multiply, can make OpenUSD ask for any amount of memory.
SPARE_BYTES, BYTES_PER_LAYER_BYTE = 300_000_000, 100


def main(root: str) -> None:
    """Read the stage whose root layer has been copied to `root`."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # OpenUSD prints.

    def send(message: object) -> None:
        pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
        pipe.flush()

    def find(referrer: str, path: str) -> str | None:
        send((referrer, path))
        copy: str | None = pickle.load(sys.stdin.buffer)
        allow(copy)
        return copy

    allow = _memory_limiter()
    allow(root)
    pipe.write(b"!")
    pipe.flush()
    layers = Layers(find)
    try:
        send((_contents(layers, root), layers.assets))
    except InputError as error:
        send(InputError(" ".join([str(error), *layers.warnings[:1]])))
    except (Tf.ErrorException, LookupError, TypeError, ValueError, RuntimeError) as error:
        line = re.search(r"\.usda:(\d+)", str(error))
        send(faulty_usd(f" at line {line[1]}" if line else ""))


def _contents(layers: Layers, root: str) -> Contents:
    stage = Usd.Stage.Open(layers.open(root))
    with np.errstate(all="ignore"):
        contents = stage_contents(stage)
    if stage.GetCompositionErrors():
        layers.warnings.append("Some USD references lead nowhere, and their parts were left out.")
    return replace(contents, warnings=(*contents.warnings, *layers.warnings))


def _memory_limiter() -> Callable[[str | None], None]:
    """A function that lets the process grow by what one more layer needs. Only Linux can limit."""
    if sys.platform != "linux":
        return lambda copy: None
    import resource

    pages = int(Path("/proc/self/statm").read_text().split()[5])
    start, sizes = pages * resource.getpagesize() + SPARE_BYTES, {}
    _, hard = resource.getrlimit(resource.RLIMIT_DATA)

    def allow(copy: str | None) -> None:
        sizes[copy] = Path(copy).stat().st_size if copy else 0
        if hard == resource.RLIM_INFINITY:
            limit = start + BYTES_PER_LAYER_BYTE * sum(sizes.values())
            resource.setrlimit(resource.RLIMIT_DATA, (limit, hard))

    return allow


if __name__ == "__main__":
    main(sys.argv[1])
