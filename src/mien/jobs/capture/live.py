"""`mien capture VIDEO -o -`: a JSON line for each frame, as soon as it is solved."""

import json
import os
import sys
from contextlib import closing, suppress
from pathlib import Path

from mien.fitting.capture import CHANNELS, LiveSolver
from mien.jobs.capture.take import rounded
from mien.jobs.capture.tracking import Tracking
from mien.jobs.progress import Outcome, Progress, announcing_compilation, silent
from mien.vision.video.reading import Video


def run_live_capture(
    video: Path, *, mirror: bool = False, real_time: bool = False, progress: Progress = silent
) -> Outcome:
    """Print lines until the video ends, Ctrl-C is pressed, or their reader goes."""
    tracking, solver = Tracking(Video(video, mirror=mirror), progress, None, real_time), None
    with announcing_compilation(progress), closing(tracking.landmarks()) as frames:
        try:
            with suppress(KeyboardInterrupt):
                for time, landmarks in frames:
                    solver = solver or LiveSolver(tracking.size)
                    pose = dict(zip(CHANNELS, rounded(solver.solve(time, landmarks)), strict=True))
                    print(json.dumps({"time": round(time, 6), **pose}), flush=True)
        except BrokenPipeError:  # Python would complain of it again, as it flushes on the way out.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return Outcome([], {})
    tracking.check_found()
    return Outcome([], tracking.report())
