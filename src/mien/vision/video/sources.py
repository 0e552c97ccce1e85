"""Open a video file, a pipe or a camera with FFmpeg."""

import io
import sys
from contextlib import ExitStack
from pathlib import Path

import av
from av.container import InputContainer

from mien.errors import InputError
from mien.process import detach_stdin

PIPE = Path("-")
CAMERA = "camera:"
# FFmpeg's driver on each system, and how it addresses a camera.
DRIVERS = {"darwin": ("avfoundation", "{}:none"), "win32": ("dshow", "video={}")}
LINUX_DRIVER = ("v4l2", "/dev/video{}")
CAMERA_RATE = "30"  # AVFoundation's default, 29.97, is one that most cameras refuse.
PROBED_MICROSECONDS = "200000"  # Of a pipe. By default, FFmpeg waits for 5 s of some formats.


def is_camera(path: Path) -> bool:
    return path.is_char_device() or (str(path).startswith(CAMERA) and not path.exists())


def is_live(path: Path) -> bool:
    """Whether its frames come as they are made, with no known end."""
    return path == PIPE or path.is_fifo() or is_camera(path)


def open_source(path: Path, cleanup: ExitStack) -> InputContainer:
    """FFmpeg gets an open file and no protocols, so neither a name nor a playlist is an address."""
    if is_camera(path):
        return cleanup.enter_context(_open_camera(path))
    options = {"protocol_whitelist": "none"}
    if is_live(path):
        options["analyzeduration"] = PROBED_MICROSECONDS
    try:
        # With no buffer, a read of a pipe returns what has come so far.
        file = cleanup.enter_context(detach_stdin().detach() if path == PIPE else io.FileIO(path))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Name a video file.") from error
    try:
        container = av.open(file, "r", options=options, metadata_errors="ignore")
    except (av.FFmpegError, OSError, ValueError) as error:
        advice = (
            "Send Matroska, NUT or MPEG-TS through a pipe."
            if is_live(path)
            else "Copy it again, or export it as MP4."
        )
        raise InputError(f"{path} is not a video, or was cut off too early. {advice}") from error
    return cleanup.enter_context(container)


def _open_camera(path: Path) -> InputContainer:
    driver, address = DRIVERS.get(sys.platform, LINUX_DRIVER)
    name = str(path) if path.exists() else address.format(str(path).removeprefix(CAMERA))
    options = {"framerate": CAMERA_RATE} if sys.platform == "darwin" else {}
    try:
        return av.open(name, "r", format=driver, options=options)
    except (av.FFmpegError, OSError, ValueError) as error:
        raise InputError(
            f"Cannot open {path} as a camera: {getattr(error, 'strerror', error)}. "
            "Check its name, and that no other program is using it."
        ) from error
