"""Draw the README's picture: a scan as it came, then its bust speaking and smiling.

python docs/cover.py SCAN FIT_FOLDER docs/images/cover.jpg
"""

import argparse
import json
from pathlib import Path

import numpy as np
from PIL import Image

import mien
from mien.render import Camera, render_scan

SIZE = (560, 680)
CAMERA = Camera((0, -0.035, 0.03), 0.31, yaw=8, pitch=0)
SPEAKING = {"head.yaw": -9, "head.roll": -3, "gaze.yaw": 15, "viseme_E": 0.8, "happiness": 0.3}
SMILE = {"happiness": 1, "AU12": 0.2, "AU2": 0.3, "head.yaw": 13, "head.roll": 5, "gaze.yaw": -5}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("scan", "fit", "output"):
        parser.add_argument(name, type=Path)
    arguments = parser.parse_args()
    head = mien.load_head(arguments.fit / "head.mien")
    placed = np.array(json.loads((arguments.fit / "report.json").read_text())["scan_to_head"])
    frames = (mien.pose(head, pose) for pose in (SPEAKING, SMILE))
    pictures = [
        render_scan(mien.read_scan(arguments.scan), CAMERA, SIZE, placed),
        *(mien.render_frame(frame, SIZE, CAMERA) for frame in frames),
    ]
    Image.fromarray(np.hstack(pictures)).save(arguments.output, quality=90)


if __name__ == "__main__":
    main()
