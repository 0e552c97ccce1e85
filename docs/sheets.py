"""Draw a head's emotions, action units, visemes or muscles on one sheet.

python docs/sheets.py HEAD emotions docs/images/emotions.jpg
"""

import argparse
from pathlib import Path

from PIL import Image

import mien
from mien.animation.recipes import RECIPES, TURNS
from mien.jobs.previews.contact_sheet import Sheet
from mien.performance.channels import ACTION_UNITS, EMOTIONS, VISEMES
from mien.render import Camera

FACE = Camera((0, 0.003, 0.08), 0.18)
FEATURES = Camera((0, -0.008, 0.08), 0.15)
MOUTH = Camera((0, -0.043, 0.09), 0.105, yaw=10)
UNITS = {f"AU{unit}": name for unit, name in ACTION_UNITS.items() if f"AU{unit}" not in TURNS}
MUSCLES = [name for name in RECIPES if name.startswith("muscle.") and name.count(".") == 1]
# Each sheet's channels with their notes, its columns, the size of a picture, and the camera.
SHEETS = {
    "emotions": (dict.fromkeys(("neutral", *EMOTIONS), ""), 4, (440, 540), FACE),
    "units": ({"neutral": "", **UNITS}, 8, (270, 300), FEATURES),
    "muscles": (dict.fromkeys(("neutral", *MUSCLES), ""), 7, (260, 320), FACE),
    "visemes": (dict.fromkeys(VISEMES, ""), 5, (390, 330), MOUTH),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("head", type=Path)
    parser.add_argument("sheet", choices=SHEETS)
    parser.add_argument("output", type=Path)
    parser.add_argument("--credit", default="", help="whose scan the head was fitted to")
    arguments = parser.parse_args()
    head = mien.load_head(arguments.head)
    channels, columns, size, camera = SHEETS[arguments.sheet]
    sheet = Sheet(columns, -(-len(channels) // columns), size)
    sheet.line((22, 46), [(arguments.credit, (150, 156, 168))], 18)
    for index, (name, note) in enumerate(channels.items()):
        frame = mien.pose(head, {} if name == "neutral" else {name: 1})
        picture = mien.render_frame(frame, size, camera)
        sheet.panel(index % columns, index // columns, picture, name.removeprefix("muscle."), note)
    Image.fromarray(sheet.pixels()).save(arguments.output, quality=88)


if __name__ == "__main__":
    main()
