"""Track the face through a video, and report where there was none."""

import time
from collections.abc import Generator
from contextlib import closing
from typing import Any

from mien.compute.arrays import Floats
from mien.errors import NoHeadError
from mien.jobs.progress import Count, Progress, silent
from mien.vision.face_tracking import FaceTracker
from mien.vision.video.reading import Video

MOST_NAMED = 5  # Gaps in a warning. The report has all.
UNCOUNTED_FRAMES = 900  # How often progress is told where the length is not known.


class Tracking:
    """One pass over a video. With `real_time`, no frame is taken before its time.

    Attributes:
        size: The pictures' width and height, from the first frame on.
    """

    def __init__(
        self,
        video: Video,
        progress: Progress = silent,
        count: Count | None = None,
        real_time: bool = False,
    ) -> None:
        self.video, self.size = video, (0, 0)
        self._progress, self._count, self._real_time = progress, count, real_time
        self._tracker = FaceTracker()
        self._frames = self._missed = 0
        self._seconds = 0.0
        self._gaps: list[list[float]] = []

    def landmarks(self) -> Generator[tuple[float, Floats | None], None, None]:
        """Each frame's seconds, and its (478, 3) landmarks if the face is seen."""
        self._progress("Tracking the face" + (" until Ctrl-C" if self.video.live else ""))
        seen, began = True, None
        with closing(self.video.frames()) as frames:
            for seconds, picture in frames:
                alone = self._tracker.most_faces < 2
                face = self._tracker.track(picture)
                if alone and self._tracker.most_faces > 1:
                    self._progress("Following one of several faces")
                if face is None:
                    self._note_gap(seconds, begins=seen)
                seen, self.size = face is not None, (picture.shape[1], picture.shape[0])
                self._note_frame(seconds)
                if self._real_time:
                    began = time.monotonic() - seconds if began is None else began
                    time.sleep(max(began + seconds - time.monotonic(), 0))
                yield seconds, face.landmarks if face else None

    def check_found(self) -> None:
        """Raise `NoHeadError` if no frame had a face."""
        if self._missed >= self._frames:
            raise NoHeadError(
                f"No face was found in {self.video.path}. Film it from the front, in good light."
            )

    def report(self) -> dict[str, Any]:
        """What was found so far, ready for JSON."""
        return {
            "frames": self._frames,
            "seconds": round(self._seconds, 6),
            "frames_without_face": self._missed,
            "gaps": self._gaps,
            "faces": self._tracker.most_faces,
            "warnings": [*self.video.warnings, *self._warnings()],
        }

    def _note_gap(self, seconds: float, begins: bool) -> None:
        if begins:
            self._gaps.append([round(seconds, 6)] * 2)
        self._gaps[-1][1] = round(seconds, 6)
        self._missed += 1

    def _note_frame(self, seconds: float) -> None:
        self._frames, self._seconds = self._frames + 1, seconds
        if self._frames <= self.video.expected_frames:
            if self._count:
                self._count(self._frames, self.video.expected_frames)
        elif self._frames % UNCOUNTED_FRAMES == 0:
            self._progress(f"{self._frames} frames")

    def _warnings(self) -> list[str]:
        warnings = []
        if self._gaps:
            named = ", ".join(
                f"{start:.2f} s" if start == end else f"{start:.2f} to {end:.2f} s"
                for start, end in self._gaps[:MOST_NAMED]
            )
            more = len(self._gaps) - MOST_NAMED
            warnings.append(
                f"The face was not seen in {self._missed} of {self._frames} frames, which were "
                f"bridged: {named}{f' and {more} more' if more > 0 else ''}."
            )
        if self._tracker.most_faces > 1:
            warnings.append(
                f"The video shows {self._tracker.most_faces} faces. The one that was largest at "
                "first was followed. Crop the video to follow another."
            )
        return warnings
