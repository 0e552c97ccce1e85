"""Frames a second of `mien capture` on 720p beside MediaPipe's, and at ten times the length.

    python benchmarks/capture.py [--peer FOLDER]

The video is H.264 of a simulated head that talks and turns. Each figure is of a whole process,
with its start-up and the decoding. The peer gives landmarks only, from the same network, and needs
a folder of its own: pip install --target FOLDER mediapipe==0.10.21
"""

import argparse
import math
import sys
import tempfile
from pathlib import Path

from measuring import Cost, measure, row

SECONDS, FPS, SIZE = 10, 30, (1280, 720)


def write_videos(folder: Path) -> None:
    """One second is rendered, and repeated."""
    import av
    import numpy as np

    import mien
    from mien.jobs.simulate import invent_person
    from mien.render import Camera

    camera = Camera.aimed(np.zeros(3), 0.4, "front")
    head = invent_person(1).head
    swings = (math.sin(2 * math.pi * frame / FPS) for frame in range(FPS))
    frames = (mien.pose(head, {"jawOpen": 0.4 * s**2, "head.yaw": 10 * s}, 1) for s in swings)
    pictures = [mien.render_frame(frame, SIZE, camera) for frame in frames]
    for seconds in (1, SECONDS, 10 * SECONDS):
        with av.open(str(folder / f"{seconds}.mp4"), "w") as container:
            stream = container.add_stream("libx264", FPS, options={"preset": "veryfast"})
            stream.width, stream.height = SIZE
            for picture in pictures * seconds:
                container.mux(stream.encode(av.VideoFrame.from_ndarray(picture, "rgb24")))
            container.mux(stream.encode())


def run_peer(video: Path, packages: Path) -> None:
    sys.path.insert(0, str(packages))
    import av
    from mediapipe.python.solutions.face_mesh import FaceMesh

    with FaceMesh(refine_landmarks=True) as mesh, av.open(str(video)) as container:
        container.streams.video[0].thread_type = "AUTO"
        for frame in container.decode(video=0):
            if not mesh.process(frame.to_ndarray(format="rgb24")).multi_face_landmarks:
                sys.exit("The peer lost the face.")


def show(title: str, cost: Cost, seconds: int) -> None:
    frames = seconds * FPS
    rate, work = frames / cost.seconds, 1000 * cost.cpu_seconds / frames
    row(f"{title}, {frames:,} frames", cost, f"{rate:.0f} a second, {work:.1f} ms of CPU each")


def compare(folder: Path, peer: Path | None) -> None:
    measure(__file__, "--write", folder)
    capture, take = ("-m", "mien", "capture"), ("-o", folder / "take.csv", "--force")
    measure(*capture, folder / "1.mp4", *take)
    has_peer = peer is not None and (peer / "mediapipe").is_dir()
    print("Capture from 1280×720 H.264, at 10 times the length")
    for seconds in (SECONDS, 10 * SECONDS):
        video = folder / f"{seconds}.mp4"
        show("mien capture", measure(*capture, video, *take), seconds)
        show("mien capture -o -", measure(*capture, video, "-o", "-"), seconds)
        if has_peer:
            show("MediaPipe FaceMesh", measure(__file__, "--peer", peer, "--track", video), seconds)
    if not has_peer:
        print("  MediaPipe was not run. See --help.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, help="the folder that holds mediapipe")
    parser.add_argument("--write", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--track", type=Path, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.write:
        write_videos(given.write)
    elif given.track:
        run_peer(given.track, given.peer)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            compare(Path(scratch), given.peer)
