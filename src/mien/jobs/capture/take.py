"""Capture a whole take: track every frame, and then solve them together."""

from array import array
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any, cast

import numpy as np

from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.files import PathLike, check_outputs, drafting
from mien.fitting.capture import CHANNELS, solve_take
from mien.jobs.capture.tracking import Tracking
from mien.jobs.progress import Count, Outcome, Progress, announcing_compilation, silent
from mien.performance import Performance
from mien.performance.performance import MAX_HOURS, MAX_SECONDS
from mien.vision.attention_mesh import LANDMARKS
from mien.vision.video.reading import Video

NO_FACE = np.full((LANDMARKS, 3), np.nan, np.float32)
PLACES = 4


def capture(video: PathLike, *, mirror: bool = False, progress: Count | None = None) -> Performance:
    """The 52 ARKit weights and the head's angles of the face in a video, with the video's sound.

    Args:
        video: A file, or a camera as for `mien capture`, which is read until Ctrl-C.
        mirror: Whether the video shows a mirror image, as some selfie cameras save it.
        progress: Called with the number of frames tracked and about the number in all.

    Raises:
        InputError: The video cannot be read.
        NoHeadError: It shows no face.
    """
    source = Video(Path(video), mirror=mirror)
    tracking = Tracking(source, count=progress)
    with _solved(tracking, None, silent) as (times, rows):
        values = np.fromiter(rows, (float, len(CHANNELS)), len(times))
    take = Performance.from_curves(times, dict(zip(CHANNELS, values.T, strict=True)))
    sounds = (source.path,) if source.has_sound and not source.live else ()
    return replace(take, sounds=sounds, warnings=tuple(tracking.report()["warnings"]))


def run_capture(
    video: Path,
    output: Path,
    *,
    mirror: bool = False,
    real_time: bool = False,
    force: bool = False,
    progress: Progress = silent,
    count: Count | None = None,
) -> Outcome:
    """`mien capture` to a CSV file, which appears only when it is whole."""
    if output.suffix.lower() != ".csv":
        raise InputError(f"Cannot write a take to {output}. Name a .csv file, or - for a pipe.")
    check_outputs([output], force=force, inputs=[video])
    with announcing_compilation(progress), drafting(output, force=force) as drafts:
        draft = drafts.start(output)
        tracking = Tracking(Video(video, mirror=mirror), progress, count, real_time)
        with (
            _solved(tracking, draft.parent, progress) as (times, rows),
            draft.open("w", encoding="ascii", newline="\n") as file,
        ):
            file.write(",".join(("time", *CHANNELS)) + "\n")
            for time, row in zip(times, rows, strict=True):
                values = (f"{value:g}" for value in rounded(row))
                file.write(",".join((f"{time:.6f}", *values)) + "\n")
    return Outcome(drafts.paths, tracking.report())


def rounded(row: Floats) -> list[float]:
    """To the places that are written, with no negative zero."""
    return [round(value, PLACES) + 0.0 for value in row.tolist()]


@contextmanager
def _solved(
    tracking: Tracking, folder: Path | None, progress: Progress
) -> Iterator[tuple[Floats, Iterator[Floats]]]:
    """The times, and a row for each. The landmarks wait in a file, so length costs no memory."""
    with TemporaryFile(dir=folder) as spool:
        times = _spool(tracking, spool)
        tracking.check_found()
        progress("Solving the expressions")
        landmarks = cast(Floats, _Spooled(spool, (len(times), *NO_FACE.shape)))
        yield times, solve_take(times, landmarks, tracking.size)


@dataclass(frozen=True)
class _Spooled:
    """An array in a file, mapped anew for each read: a lasting map would keep its pages."""

    file: IO[bytes]
    shape: tuple[int, ...]

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any) -> Floats:
        return np.array(np.memmap(self.file, np.float32, "r", shape=self.shape)[index])


def _spool(tracking: Tracking, spool: IO[bytes]) -> Floats:
    """Write each frame's landmarks, and return the times. Ctrl-C is how a live take ends."""
    times, endings = array("d"), [KeyboardInterrupt] if tracking.video.live else []
    with suppress(*endings), closing(tracking.landmarks()) as frames:
        for time, landmarks in frames:
            if time > MAX_SECONDS:
                tracking.video.warnings.append(f"The take ends at the limit of {MAX_HOURS} hours.")
                break
            spool.write((NO_FACE if landmarks is None else landmarks).tobytes())
            times.append(time)
    spool.flush()
    return np.array(times)
