"""Pictures to a folder of numbered PNGs."""

import re
from collections.abc import Iterable
from pathlib import Path

from mien.compute.arrays import Pixels
from mien.export.output import Output
from mien.files import Drafts
from mien.geometry.image.png import png_bytes

_STILL = re.compile(r"frame-[0-9]{5,}\.png")


def still_path(folder: Path, index: int) -> Path:
    return folder / f"frame-{index:05d}.png"


def stills_in(folder: Path) -> list[Path]:
    """The frames that an earlier film left in the folder."""
    return sorted(path for path in folder.glob("frame-*.png") if _STILL.fullmatch(path.name))


def replace_stills(folder: Path, drafts: Drafts) -> None:
    """Claim the folder for a film. The frames of an earlier one go when the drafts move in."""
    drafts.claim(still_path(folder, 0))
    for path in stills_in(folder):
        drafts.retire(path)


def still_outputs(folder: Path) -> list[Path]:
    """The first frame, and all that a film would replace."""
    return [still_path(folder, 0), *stills_in(folder)]


def write_film(pictures: Iterable[Pixels], output: Output) -> None:
    replace_stills(output.path, output.drafts)
    for index, picture in enumerate(pictures):
        output.drafts.write(still_path(output.path, index), png_bytes(picture))
