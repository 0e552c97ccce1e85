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
from mien.performance.reading import is_sound, read_take, text_of
from mien.performance.timeline import BAKED_REMARK, Timeline, first_keyed
from mien.performance.track import Track
from mien.text import naming

MOUTH = {*VISEMES, "jawOpen", "AU25", "AU26"}


@dataclass(frozen=True, eq=False)
class Takes:
    """What some files hold.

    Attributes:
        head: The head, if markers gave it new shapes.
        name: That of the files which make the take.
        saved_sound: If one is a whole timeline, saved with its take, the digest of its sound.
    """

    performances: list[Performance]
    warnings: list[str]
    head: Head | None
    name: str = ""
    saved_sound: str | None = None

    @property
    def audible(self) -> bool:
        return any(each.sounds for each in self.performances)

    def onto(self, timeline: Timeline) -> Timeline:
        """A whole timeline replaces both layers, and keeps the sound only if it is its own."""
        performances = self.performances
        if self.saved_sound is not None:
            if not self.audible and self.saved_sound == timeline.sound_digest:
                performances = [*performances, Performance(sounds=timeline.take.sounds)]
            timeline = Timeline(shapes=timeline.shapes)
        return timeline.with_loaded(performances, self.name)


def read_takes(
    head: Head, files: Sequence[Upload], words: str | None, folder: Path, progress: Progress
) -> Takes:
    """Read performances. A sound moves the lips, unless a capture or cues with it already do.

    Raises:
        InputError: A file has a fault.
    """
    given, performances, saved_sound = head, [], None
    with announcing_compilation(progress), by_name(files):
        progress("Reading the performance")
        sounds = [file.path for file in files if _is_sound(file.path)]
        paths = [file.path for file in files if file.path not in sounds]
        for path in paths:
            take = read_take(path, extra_channels=tuple(head.skin.shapes))
            if isinstance(take, Track):
                following = follow_track(head, take, path, None, 1, False)
                head, take = following.head, following.performance
            elif (digest := _saved_sound(path)) is not None:
                take, saved_sound = _as_take(take), digest
            performances.append(take)
        posed = first_keyed(performances)
        keyed = [path for path, each in zip(paths, performances, strict=True) if each is posed]
        layers = layered(*performances).layers
        if sounds and not any(MOUTH & set(each.channels) for each in layers if not each.eases):
            progress("Listening to the speech")
            performances += [read_performance(path, text=words) for path in sounds]
        whole, performances = layered(*performances), [replace(p, sounds=()) for p in performances]
        if sounds:
            performances.append(Performance(sounds=(_mixed(sounds, whole.duration, folder),)))
    notes = [note for note in whole.warnings if not (sounds and "without sound" in note)]
    warnings = [renamed(note, files) for note in notes]
    name = ", ".join(file.name for file in files if file.path not in keyed)
    return Takes(performances, warnings, None if head is given else head, name, saved_sound)


def _saved_sound(path: Path) -> str | None:
    """The digest in the remark with which `Timeline.toml` begins keys that include a take."""
    line = (text_of(path) or b"")[:200].decode(errors="replace").partition("\n")[0]
    return line.removeprefix(BAKED_REMARK).strip() if line.startswith(BAKED_REMARK) else None


def _as_take(keys: Performance) -> Performance:
    return replace(keys, layers=tuple(replace(layer, eases=()) for layer in keys.layers))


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
