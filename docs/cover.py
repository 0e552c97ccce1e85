"""Draw the README's picture: a scan as it came, then its head at rest and smiling.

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
CAMERA = Camera((0, 0.008, 0.06), 0.225, yaw=13, pitch=-5)
AT_THE_CAMERA = {"gaze.yaw": 13, "gaze.pitch": -3}
BOTH_SIDES = {
    "mouthSmile": 0.85,
    "mouthUpperUp": 0.5,
    "mouthLowerDown": 0.1,
    "mouthStretch": 0.3,
    "mouthDimple": 0.2,
    "cheekSquint": 0.5,
    "eyeSquint": 0.3,
    "browOuterUp": 0.4,
}
SMILE = {name + side: w for name, w in BOTH_SIDES.items() for side in ("Left", "Right")}
SMILE |= {"browInnerUp": 0.4, "jawOpen": 0.14}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("scan", "fit", "output"):
        parser.add_argument(name, type=Path)
    arguments = parser.parse_args()
    head = mien.load_head(arguments.fit / "head.mien")
    placed = np.array(json.loads((arguments.fit / "report.json").read_text())["scan_to_head"])
    frames = (mien.pose(head, pose | AT_THE_CAMERA) for pose in ({}, SMILE))
    pictures = [
        render_scan(mien.read_scan(arguments.scan), CAMERA, SIZE, placed),
        *(mien.render_frame(frame, SIZE, CAMERA) for frame in frames),
    ]
    Image.fromarray(np.hstack(pictures)).save(arguments.output, quality=90)


if __name__ == "__main__":
    main()
