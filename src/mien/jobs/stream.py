"""`mien animate HEAD -`: from JSON lines to frames or curves, as they come."""

import io
import os
import signal
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from types import FrameType
from typing import TextIO

import numpy as np

from mien.animation.markers import Binding
from mien.errors import InputError
from mien.export.formats import FOLDER
from mien.export.media.arkit_csv import csv_lines
from mien.export.media.stills import replace_stills, still_path
from mien.files import Drafts, drafting, protecting_inputs
from mien.geometry.image.png import png_bytes
from mien.head import Head, with_extent
from mien.head.loading import head_file, load_head
from mien.jobs.animate import (
    Direction,
    Poses,
    Shot,
    check_shot,
    kind_of,
    record,
    still_camera,
)
from mien.jobs.markers import bind_with_map
from mien.jobs.playback import ROUNDING, check_timing, exact_rate, play
from mien.jobs.progress import Outcome, Progress, announcing_compilation, silent
from mien.performance import idle
from mien.performance.channels import mirrored
from mien.performance.live import EXAMPLE, Resampler, Sample, numbered_lines, parse_sample
from mien.performance.patterns import FOLLOW
from mien.performance.reading import check_rate, text_of
from mien.performance.track import Track, check_count
from mien.render import render_frame
from mien.render.pictures import default_level
from mien.text import naming

PIPE = Path("-")
IDLE_SECONDS = 600.0  # A stream has no known length, so its idling repeats after this.


@protecting_inputs()
def run_stream(
    head_path: Path,
    source: io.BufferedReader,
    output: Path,
    direction: Direction,
    shot: Shot,
    *,
    force: bool = False,
    progress: Progress = silent,
    warn: Progress = silent,
) -> Outcome:
    """Play lines until they end, Ctrl-C is pressed, or the reader of standard output goes.

    Each of these finishes the output properly. A bad line is told to `warn` and skipped.
    """
    _check(head_path, output, direction, shot, force)
    with announcing_compilation(progress), _until_stopped(numbered_lines(source)) as lines:
        live = Live(load_head(head_path), direction, shot, warn)
        progress("Waiting for lines")
        poses = live.poses(lines)
        if (first := next(poses, None)) is None:
            raise InputError(f"Standard input ended before any frame could be made. {EXAMPLE}")
        outcome = _write(live.head, chain([first], poses), output, shot, force)
    report = {"frames": live.frames, "fps": shot.fps, "skipped_lines": live.skipped}
    return Outcome(outcome.files, outcome.report | report)


def _check(head_path: Path, output: Path, direction: Direction, shot: Shot, force: bool) -> None:
    if direction.text is not None or direction.keep_every > 1:
        raise InputError("`text` and `keep_every` need a whole file. Leave them out of a stream.")
    if direction.sound:
        raise InputError("A stream has no `sound`. Save the take as a file, and play that.")
    check_rate(direction.rate)
    check_timing(shot.start, shot.end, shot.fps)
    inputs = [head_file(head_path)]
    if direction.marker_map:
        with naming(direction.marker_map):
            text_of(direction.marker_map)
        inputs.append(direction.marker_map)
    if output != PIPE:
        check_shot(output, shot, force, inputs)


class Live:
    """The state of a stream so far. Markers in its first good line give `head` its lip shapes."""

    def __init__(self, head: Head, direction: Direction, shot: Shot, warn: Progress) -> None:
        self.head, self.frames, self.skipped = head, 0, 0
        self._direction, self._shot, self._warn = direction, shot, warn
        self._resampler = Resampler(exact_rate(shot.fps), direction.rate)
        self._idling = idle(IDLE_SECONDS, direction.seed) if direction.idle else None
        self._begun = False
        self._binding: Binding | None = None
        self._markers: dict[str, list[float]] = {}

    def poses(self, lines: Iterator[tuple[int, str]]) -> Poses:
        """The channels of each frame from `start` to `end`, with times from zero."""
        slack, end = ROUNDING / self._shot.fps, self._shot.end or np.inf
        for time, pose in chain.from_iterable(self._frames_of(*line) for line in lines):
            if self._shot.start - slack <= time <= end + slack:
                self.frames += 1
                yield float((self.frames - 1) / exact_rate(self._shot.fps)), self._idle(time, pose)
            if time >= end - slack:
                return

    def unpaced(self, lines: Iterator[tuple[int, str]]) -> Iterator[Mapping[str, float]]:
        """The channels of each good line as it comes, whatever its time."""
        for number, line in lines:
            with self._skipping(number):
                yield self._pose(parse_sample(line, self.head.skin.shapes))

    def _frames_of(self, number: int, line: str) -> list[tuple[float, Mapping[str, float]]]:
        with self._skipping(number):
            sample = parse_sample(line, self.head.skin.shapes)
            return self._resampler.add(sample.time, self._pose(sample))
        return []

    @contextmanager
    def _skipping(self, number: int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.skipped += 1
            self._warn(f"Skipped line {number}: {error}")
        else:
            self._begun = True

    def _pose(self, sample: Sample) -> dict[str, float]:
        pose = mirrored(sample.channels) if self._direction.mirror else dict(sample.channels)
        if self._direction.wrinkles:
            pose = _sum(pose, {FOLLOW: self._direction.wrinkles})
        return _sum(pose, self._followed(sample.markers)) if sample.markers else pose

    def _idle(self, time: float, pose: Mapping[str, float]) -> Mapping[str, float]:
        return _sum(pose, self._idling.at(time % IDLE_SECONDS)) if self._idling else pose

    def _followed(self, markers: Mapping[str, list[float]]) -> dict[str, float]:
        """The channels for some markers. One that is not seen stays where it was on the face."""
        binding = self._binding or self._bind(markers)
        axes = binding.rest.shape[1]
        if not markers.keys() & self._markers.keys() or len(next(iter(markers.values()))) != axes:
            raise InputError("its markers are not those of the first line. Keep names and axes.")
        now = [markers.get(name, [np.nan] * axes) for name in self._markers]
        moves = binding.moves(np.arange(2.0), np.array([list(self._markers.values()), now]))
        self._markers = {name: markers.get(name, last) for name, last in self._markers.items()}
        return dict(zip(binding.channels, binding.values(moves[1:])[0].tolist(), strict=True))

    def _bind(self, markers: Mapping[str, list[float]]) -> Binding:
        if self._begun:
            raise InputError(
                "it has markers, but the first line had none. Send them from the start."
            )
        check_count(len(markers))
        track = Track(tuple(markers), np.zeros(1), np.array([list(markers.values())]))
        marker_map, mirror = self._direction.marker_map, self._direction.mirror
        self._binding = bind_with_map(self.head, track, marker_map, mirror)
        self.head, self._markers = self._binding.head, dict(markers)
        return self._binding


def _sum(pose: Mapping[str, float], other: Mapping[str, float]) -> dict[str, float]:
    return {name: pose.get(name, 0.0) + other.get(name, 0.0) for name in {**pose, **other}}


@contextmanager
def _until_stopped(lines: Iterator[tuple[int, str]]) -> Iterator[Iterator[tuple[int, str]]]:
    """The lines until Ctrl-C or SIGTERM, which never cuts a frame short unless it comes twice."""
    waiting = stopped = False

    def stop(number: int, frame: FrameType | None) -> None:
        nonlocal stopped
        again, stopped = stopped, True
        if waiting or again:
            raise KeyboardInterrupt

    def guarded() -> Iterator[tuple[int, str]]:
        nonlocal waiting
        while True:
            try:
                waiting = True
                line = None if stopped else next(lines, None)
                waiting = False
            except KeyboardInterrupt:
                return
            if line is None:
                return
            yield line

    heard = (signal.SIGINT, signal.SIGTERM)
    in_main = threading.current_thread() is threading.main_thread()
    earlier = {number: signal.signal(number, stop) for number in heard if in_main}
    try:
        yield guarded()
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _write(head: Head, poses: Poses, path: Path, shot: Shot, force: bool) -> Outcome:
    """Rows and pictures appear one by one. Other files are of no use until they are whole."""
    if path == PIPE:
        _print_rows(poses)
        return Outcome([], {})
    suffix = kind_of(path).suffixes[0]
    if suffix not in (FOLDER, ".csv"):
        return record(head, poses, path, shot, force)
    with drafting(path, force=force) as drafts:
        if suffix == FOLDER:
            _write_stills(head, poses, path, shot, drafts)
        else:
            drafts.write(path, b"")
            drafts.commit()
            with path.open("w", encoding="ascii", newline="\n") as file:
                _print_curves(file, poses)
    return Outcome(drafts.paths, {})


def _print_rows(poses: Poses) -> None:
    try:
        _print_curves(sys.stdout, poses)
    except BrokenPipeError:  # Python would complain of it again, as it flushes on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _print_curves(file: TextIO, poses: Poses) -> None:
    """The table of ARKit weights, each row whole and at once, for a reader that follows along."""
    for line in csv_lines(poses):
        file.write(line)
        file.flush()


def _write_stills(head: Head, poses: Poses, folder: Path, shot: Shot, drafts: Drafts) -> None:
    level = default_level(shot.shading) if shot.level is None else shot.level
    head = with_extent(head, shot.extent or "bust")
    camera = still_camera(head, level, shot.view)
    replace_stills(folder, drafts)
    for index, instant in enumerate(play(head, poses, level, physics=shot.physics, seed=shot.seed)):
        picture = render_frame(instant.frame, shot.size, camera, shot.shading)
        drafts.write(still_path(folder, index), png_bytes(picture))
        drafts.commit()
