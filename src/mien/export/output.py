"""What a format's writer is given besides its subject."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

from mien.files import Drafts

if TYPE_CHECKING:
    from mien.compute.arrays import Pixels
    from mien.export.media.soundtrack import Soundtrack
    from mien.export.writers.glb import Packing
    from mien.head import Frame
    from mien.performance import Pattern


@dataclass(frozen=True)
class Output:
    """A file being written, and its options as `export_head` and `animate` explain them."""

    path: Path
    drafts: Drafts
    packing: "Packing"
    level: int | None = None
    fps: Fraction = Fraction(30)
    seed: int = 0
    patterns: "Mapping[str, Pattern]" = field(default_factory=dict)
    size: tuple[int, int] = (0, 0)
    sound: "Soundtrack | None" = None
    humanoid: bool = False
    skeleton: bool = False
    quads: bool = False
    triangles: int | None = None
    normal_maps: "Mapping[str, Pixels]" = field(default_factory=dict)  # A frame's, if baked.
    finest: "Frame | None" = None  # The same pose with the detail that a frame's level lacks.
    vrm_version: int | None = None
    thumbnail: "Pixels | None" = None
    warnings: list[str] = field(default_factory=list)  # A writer adds what it had to leave out.

    def start(self) -> Path:
        """Where a writer that needs a file of its own is to write."""
        return self.drafts.start(self.path)

    def write(self, content: bytes) -> None:
        self.drafts.write(self.path, content)

    def write_all(self, contents: Mapping[Path, bytes]) -> None:
        """Write the file and those that go beside it."""
        for path, content in contents.items():
            self.drafts.write(path, content)
