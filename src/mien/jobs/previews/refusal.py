"""A picture of a refused scan as it was read, so that the user can see what is wrong with it."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from mien.compute.arrays import Pixels
from mien.errors import NoHeadError
from mien.geometry.image.png import png_bytes
from mien.geometry.points.surfels import choose
from mien.jobs.previews.contact_sheet import INK, MARGIN, Sheet
from mien.render import render_scan
from mien.scan import Scan

PANEL = (320, 320)
VIEWS = {"+Z": (0, 0), "+X": (90, 0), "-Z": (180, 0), "-X": (-90, 0), "+Y": (0, 89), "-Y": (0, -89)}
MOST_POINTS = 60_000


@contextmanager
def showing_refused(scan: Scan) -> Iterator[None]:
    """Add the path of a picture to a NoHeadError. It is temporary, as a refusal has no outputs."""
    try:
        yield
    except NoHeadError as error:
        picture = png_bytes(draw_sides(scan))
        try:
            with tempfile.NamedTemporaryFile(prefix="mien-", suffix=".png", delete=False) as file:
                file.write(picture)
        except OSError:
            raise error from None
        raise NoHeadError(f"{error} The scan as mien saw it: {file.name}") from None


def draw_sides(scan: Scan) -> Pixels:
    """The scan from both ends of each axis."""
    if scan.triangles is None or (scan.texture is None and len(scan.points) > MOST_POINTS):
        kept = choose(len(scan.points), MOST_POINTS)
        scan = Scan(scan.points[kept], colors=None if scan.colors is None else scan.colors[kept])
    scan = replace(scan, points=scan.points - np.median(scan.points, axis=0))
    sheet = Sheet(3, 2, PANEL)
    for index, (name, view) in enumerate(VIEWS.items()):
        sheet.panel(index % 3, index // 3, render_scan(scan, view, PANEL), f"From {name}")
    sheet.line((MARGIN + 2, 47), [("No head was found in this scan", INK)], 24)
    return sheet.pixels()
