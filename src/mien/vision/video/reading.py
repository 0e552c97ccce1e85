"""Decode a video on a thread of its own, a few frames ahead, and time each by its timestamp."""

import queue
import threading
from collections.abc import Generator, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import av
from av.format import Flags
from av.stream import Disposition

from mien.compute.arrays import Pixels
from mien.compute.threads import thread_count
from mien.errors import InputError
from mien.vision.video.sources import is_camera, is_live, open_source
from mien.vision.video.upright import Upright

AHEAD = 3  # Frames.
MOST_THREADS = 4  # Each decoding thread holds frames of its own.
USUAL_RATE = 30
SHORTEST_STEP = 1e-4  # Seconds. Times are written to six places, and must still rise.
LEAP_BACK, LEAP_FORWARD = 1.0, 10.0  # Seconds, beyond which a clock has been set anew.
CUT_SHORT = 0.5  # Seconds missing from the length that the file states.
WAKING_SECONDS = 0.1  # On Windows, Ctrl-C does not end a wait.


class Video:
    """A file, `-` or a camera, to be read once. With `mirror`, its pictures are flipped.

    Attributes:
        live: Whether it is a pipe or a camera.
        has_sound: Whether it has a sound track.
        expected_frames: About how many frames it has, or 0 if it does not say.
        warnings: What was wrong with it, once it has been read.

    Raises:
        InputError: It cannot be opened, or has no pictures.
    """

    def __init__(self, path: Path, *, mirror: bool = False) -> None:
        self.path, self.live, self._mirror = path, is_live(path), mirror
        self.warnings: list[str] = []
        with ExitStack() as cleanup:
            self._container = container = open_source(path, cleanup)
            moving = [
                stream
                for stream in container.streams.video
                if stream.codec_context and Disposition.attached_pic not in stream.disposition
            ]
            if not moving or container.format.name == "tty":  # FFmpeg would draw a text file.
                raise InputError(f"{path} has no pictures that can be decoded. Give a video.")
            self._stream = stream = max(moving, key=lambda s: Disposition.default in s.disposition)
            self._cleanup = cleanup.pop_all()
        stream.thread_type = "SLICE" if self.live else "AUTO"  # Frame threads hold frames back.
        stream.codec_context.thread_count = min(thread_count(), MOST_THREADS)
        self.has_sound = bool(container.streams.audio)
        self._step = 1 / float(stream.average_rate or stream.guessed_rate or USUAL_RATE)
        self._seconds = 0.0 if self.live else (container.duration or 0) / av.time_base
        self.expected_frames = (
            0 if self.live else stream.frames or round(self._seconds / self._step)
        )
        self._damaged = 0
        self._reached = 0.0

    def frames(self) -> Generator[tuple[float, Pixels], None, None]:
        """Rising seconds from the file's start, and upright (H, W, 3) pictures of one size.

        A camera does not wait for its reader, so the frames that are late are dropped.
        """
        ready: queue.Queue[tuple[float, Pixels] | Exception | None] = queue.Queue(AHEAD)
        stopped, dropping = threading.Event(), is_camera(self.path)

        def decode() -> None:
            ending = None
            try:
                with self._cleanup:
                    for frame in self._pictures():
                        if stopped.is_set():
                            return
                        if not (dropping and ready.full()):
                            ready.put(frame)
            except Exception as error:
                ending = error
            ready.put(ending)

        decoder = threading.Thread(target=decode, daemon=True)
        decoder.start()
        try:
            while True:
                try:
                    item = ready.get(timeout=WAKING_SECONDS)
                except queue.Empty:
                    continue
                if item is None:
                    return
                if isinstance(item, Exception):
                    raise item
                yield item
        finally:
            stopped.set()
            with suppress(queue.Empty):
                while True:
                    ready.get_nowait()
            decoder.join(WAKING_SECONDS if self.live else None)  # A pipe may never send again.

    def _pictures(self) -> Iterator[tuple[float, Pixels]]:
        upright, time = None, 0.0
        for time, frame in self._timed():
            upright = upright or Upright(
                frame, float(self._stream.sample_aspect_ratio or 1), self._mirror
            )
            yield time, upright.picture(frame)
        if upright is None:
            advice = "Send Matroska, NUT or MPEG-TS." if self.live else "Export it again as MP4."
            raise InputError(f"No frame of {self.path} can be decoded. {advice}")
        if max(self._reached, time + self._step) < self._seconds - CUT_SHORT:
            self.warnings.append(
                f"The video is cut off at {time:.2f} s of {self._seconds:.2f} s. "
                "Copy it again for the rest."
            )
        elif self._damaged:
            self.warnings.append("Parts of the video are damaged, and were left out.")

    def _timed(self) -> Iterator[tuple[float, av.VideoFrame]]:
        """A frame with no usable timestamp comes one step after the last."""
        container = self._container
        origin = None if container.start_time is None else container.start_time / av.time_base
        resets = Flags.ts_discont in Flags(container.format.flags)
        by_order = container.format.name == "avi"  # It stores no times of presentation.
        last = None
        for frame in self._decoded():
            following = 0.0 if last is None else last + self._step
            ticks = frame.dts if by_order else frame.pts
            time = following
            if ticks is not None and self._stream.time_base:
                stamp = float(ticks * self._stream.time_base)
                origin = stamp if origin is None or (by_order and last is None) else origin
                time = stamp - origin
                if time < following - self._step - LEAP_BACK or (
                    resets and time > following + LEAP_FORWARD
                ):
                    origin, time = stamp - following, following
            last = max(time, 0.0 if last is None else last + SHORTEST_STEP)
            yield last, frame

    def _decoded(self) -> Iterator[av.VideoFrame]:
        """All that can be decoded, past damaged packets and up to where the file breaks off."""
        start = (self._container.start_time or 0) / av.time_base
        try:
            for packet in self._container.demux():
                if packet.pts is not None and packet.time_base:
                    end = float((packet.pts + (packet.duration or 0)) * packet.time_base)
                    self._reached = max(self._reached, end - min(start, 0))
                if packet.stream.index == self._stream.index and packet.size:
                    yield from self._frames_of(packet)
        except (av.FFmpegError, OSError):
            self._damaged += 1
        except IndexError:  # PyAV's, at the end of a file in which a stream began late.
            pass
        yield from self._frames_of(None)

    def _frames_of(self, packet: "av.Packet[Any] | None") -> list[av.VideoFrame]:
        try:
            return self._stream.codec_context.decode(packet)
        except av.FFmpegError:
            self._damaged += 1
            return []
