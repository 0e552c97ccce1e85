"""The newest pose of a stream of JSON lines, which a thread keeps up to date."""

import io
import threading
from collections.abc import Mapping

from mien.head import Head
from mien.jobs.animate import Direction, Shot
from mien.jobs.progress import Progress
from mien.jobs.stream import Live
from mien.performance.live import numbered_lines
from mien.studio.background import explained


class Feed:
    """Follows a source from the moment that it is made.

    Attributes:
        latest: The head, which markers give new shapes, and its pose.
        ended: Whether the source has closed.
    """

    def __init__(self, head: Head, source: io.BufferedReader, warn: Progress) -> None:
        self.latest: tuple[Head, Mapping[str, float]] = (head, {})
        self.ended = False
        live = Live(head, Direction(), Shot(), warn)
        threading.Thread(target=self._follow, args=(live, source, warn), daemon=True).start()

    def _follow(self, live: Live, source: io.BufferedReader, warn: Progress) -> None:
        try:
            for pose in live.unpaced(numbered_lines(source)):
                self.latest = (live.head, pose)
        except Exception as error:
            warn(f"The stream has stopped. {explained(error)}")
        finally:
            self.ended = True
