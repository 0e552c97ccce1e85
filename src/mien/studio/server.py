"""Listen on this machine's own address until told to stop, and leave no file behind."""

import io
import signal
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import uvicorn

from mien.errors import InputError
from mien.head import Extent
from mien.head.loading import head_file, load_head
from mien.jobs.progress import Progress
from mien.jobs.viewer.open_head import Subject
from mien.spelling import spelling
from mien.studio.feed import Feed
from mien.studio.guard import Guard
from mien.studio.routes import Routes

HOST = "127.0.0.1"
USUAL_PORT = 8642
LONGEST_REQUEST = 1 << 20
GRACE_SECONDS = 2
# What the page has in place of the parameters that messages name.
CONTROLS = {"landmarks": "the Landmarks panel", "units": "Unit", "texture": "the dropped files"}


def serve(
    head_path: Path | None,
    port: int | None,
    stream: io.BufferedReader | None,
    ready: Callable[[str], None],
    warn: Progress,
    extent: Extent | None = None,
) -> None:
    """Run the studio until Ctrl-C, SIGTERM or the terminal's closing. `ready` is told its URL.

    Raises:
        InputError: The head cannot be read, or the port that was asked for cannot be had.
    """
    subject = Subject(_name(head_path), load_head(head_path)) if head_path else None
    feed = Feed(subject.head, stream, warn) if subject and stream else None
    with listen(port) as listener, TemporaryDirectory(prefix="mien-studio-") as root:
        port = listener.getsockname()[1]
        config = uvicorn.Config(
            Guard(Routes(Path(root), subject, feed, extent).application(), port),
            lifespan="off",
            log_level="error",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=GRACE_SECONDS,
            ws_max_size=LONGEST_REQUEST,
            ws_per_message_deflate=False,  # Deflating a Frame takes longer than making it.
            ws_ping_interval=None,  # A page that sleeps keeps its head. One that closes says so.
        )
        server = uvicorn.Server(config)
        if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is signal.SIG_DFL:
            signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
        with suppress(KeyboardInterrupt), spelling(CONTROLS):
            ready(f"http://{HOST}:{port}/")
            server.run([listener])


def _name(path: Path) -> str:
    """Most heads are called head.mien, so their folder is what tells them apart."""
    file = head_file(path).resolve()
    return file.parent.name if file.name == "head.mien" else file.name


def listen(port: int | None) -> socket.socket:
    """On the port that was asked for, or else on the usual one or any that is free."""
    if port is None:
        with suppress(OSError):
            return socket.create_server((HOST, USUAL_PORT))
    try:
        return socket.create_server((HOST, port or 0))
    except OSError as error:
        advice = "Choose another, or leave out `port`."
        raise InputError(f"Port {port} is in use or not allowed. {advice}") from error
