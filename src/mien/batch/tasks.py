"""What a worker is asked, and what it answers. A Dask worker imports this, so it is light."""

from collections.abc import Callable, Generator, Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple, TypeAlias

from mien.batch.stamps import Stamp
from mien.choices import Hair
from mien.spelling import current_spelling

# Those of `mien fit`, named again so that only workers need import the fitting.
OUTPUTS = ("head.mien", "head.glb", "fitted.ply", "report.json", "preview.png")
THUMBNAIL = "thumbnail.jpg"
OF_THE_HEAD = frozenset({"head.mien", "head.glb", "preview.png"})  # These need rig and texture.


class Status(StrEnum):
    """What became of a scan, from the worst to the best."""

    CRASHED = "crashed"
    TIMED_OUT = "timed out"
    BLOCKED = "blocked"
    UNREADABLE = "unreadable"
    NO_HEAD = "no head"
    OK = "ok"
    WAITING = "waiting"


@dataclass(frozen=True)
class Recipe:
    """What is made of every scan. `job` names the function that makes it, in a worker."""

    outputs: tuple[str, ...]
    units: str | None = None
    hair: Hair = "keep"
    texture_size: int = 2048
    delight: float = 0.0
    job: str = "mien.batch.workers.fit_task:fit_products"
    release: str = field(default_factory=lambda: version("mien"))
    spelling: Mapping[str, str] = field(default_factory=current_spelling, compare=False)

    @property
    def needs_head(self) -> bool:
        return not OF_THE_HEAD.isdisjoint(self.outputs)

    @property
    def settings(self) -> str:
        """All that shapes the fitted surface."""
        return f"mien {self.release}, units {self.units}, hair {self.hair}"


@dataclass(frozen=True)
class Task:
    """A scan by its POSIX path in `folder`. Its files go in a new folder under `drafts`."""

    folder: Path
    scan: str
    recipe: Recipe
    drafts: Path
    timeout: float


@dataclass(frozen=True, slots=True)
class Findings:
    """A scan's figures for the tables. `landmarks` are cells of CSV, as text is the smaller."""

    status: Status
    error: str = ""
    warnings: tuple[str, ...] = ()
    unit: str = ""
    distance_mm: float | None = None
    shape_distance_mm: float | None = None
    face_coverage: float | None = None
    seconds: float | None = None
    landmarks: str = ""


@dataclass(frozen=True)
class Products:
    """What a job makes of a scan."""

    findings: Findings
    contents: Mapping[str, bytes]


class Lookup(NamedTuple):
    """A search for a file that goes with a scan. Paths are from the scan's own folder."""

    directory: str
    reference: str
    suffixes: tuple[str, ...]
    found: str | None


@dataclass(frozen=True, slots=True)
class Inputs:
    """Each file that a fit read, and each that it looked for."""

    stamps: Mapping[str, Stamp] = field(default_factory=dict)
    lookups: tuple[Lookup, ...] = ()


@dataclass(frozen=True)
class Result:
    """The end of a task. `files` lie in the folder `draft` of the task's drafts."""

    findings: Findings
    inputs: Inputs = Inputs()
    draft: str = ""
    files: Mapping[str, Stamp] = field(default_factory=dict)


Results: TypeAlias = Generator[tuple[Task, Result], None, None]
Pool: TypeAlias = Callable[[Iterable[Task]], Results]
"""Takes a few tasks at a time, and gives each with its result as it ends."""
