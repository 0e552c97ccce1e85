"""Open performances from uploaded files, with one sound that any browser plays."""

import wave
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from mien.export.media.soundtrack import SAMPLE_RATE, Soundtrack
from mien.head import Head
from mien.jobs.markers import follow_track
from mien.jobs.progress import Progress, announcing_compilation
from mien.jobs.viewer.uploads import Upload, by_name, renamed
from mien.performance import Performance, layered, read_performance
from mien.performance.channels import VISEMES
from mien.performance.reading import is_sound, read_take
from mien.performance.track import Track
from mien.text import naming

MOUTH = {*VISEMES, "jawOpen", "AU25", "AU26"}


@dataclass(frozen=True, eq=False)
class Takes:
    """The `performances` of some files, and the `head` if markers gave it new shapes."""

    performances: list[Performance]
    warnings: list[str]
    head: Head | None


def read_takes(
    head: Head, files: Sequence[Upload], words: str | None, folder: Path, progress: Progress
) -> Takes:
    """Read performances. A sound moves the lips, unless a capture or cues with it already do.

    Raises:
        InputError: A file has a fault.
    """
    given, performances = head, []
    with announcing_compilation(progress), by_name(files):
        progress("Reading the performance")
        sounds = [file.path for file in files if _is_sound(file.path)]
        for path in (file.path for file in files if file.path not in sounds):
            take = read_take(path, extra_channels=tuple(head.skin.shapes))
            if isinstance(take, Track):
                following = follow_track(head, take, path, None, 1, False)
                head, take = following.head, following.performance
            performances.append(take)
        layers = layered(*performances).layers
        if sounds and not any(MOUTH & set(each.channels) for each in layers if not each.eases):
            progress("Listening to the speech")
            performances += [read_performance(path, text=words) for path in sounds]
        whole, performances = layered(*performances), [replace(p, sounds=()) for p in performances]
        if sounds:
            performances.append(Performance(sounds=(_mixed(sounds, whole.duration, folder),)))
    notes = [note for note in whole.warnings if not (sounds and "without sound" in note)]
    return Takes(performances, [renamed(n, files) for n in notes], None if head is given else head)


def _is_sound(path: Path) -> bool:
    with naming(path):
        return is_sound(path)


def _mixed(sounds: Sequence[Path], duration: float, folder: Path) -> Path:
    path, track, count = folder / "sound.wav", Soundtrack(sounds), round(duration * SAMPLE_RATE)
    with wave.open(str(path), "wb") as file:
        file.setparams((2, 2, SAMPLE_RATE, 0, "NONE", ""))
        for start in range(0, count, SAMPLE_RATE):
            samples = track.read(min(SAMPLE_RATE, count - start))
            file.writeframes((32767 * samples.T).round().astype("<i2").tobytes())
    return path
