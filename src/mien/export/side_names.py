"""The names of the files that an export writes beside itself, and refers to."""

import hashlib
import os
import unicodedata
from pathlib import Path


def side_stem(path: Path) -> str:
    """The path's stem, safe in an OBJ's or a USD's reference, and unlike that of any other name.

    OBJ readers split at spaces, stop at a #, and take a leading dash for an option. In USD, @, [
    and < mean something. If anything is replaced, a digest of the stem keeps the names apart.
    """
    safe = "".join(
        c if c in "._-" or unicodedata.category(c)[0] in "LMN" else "_" for c in path.stem
    )
    safe = "_" + safe[1:] if safe.startswith("-") else safe
    if safe == path.stem:
        return safe
    return f"{safe}_{hashlib.sha256(os.fsencode(path.stem)).hexdigest()[:8]}"
