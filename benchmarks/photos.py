"""How near `mien photos` comes to heads whose form is known.

    python benchmarks/photos.py [HEAD ...] [--count 10] [--askew]

Each head is drawn from the front and from one side as `mien pose` draws it, and made again from
those two pictures. With no HEAD, people are simulated, scanned and fitted first. Distances are
means over the face by area, after the similarity that best aligns the twin vertices.
"""

import argparse
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import igl
import numpy as np
from PIL import Image, ImageEnhance

import mien
from mien.compute.arrays import Floats
from mien.fitting.core.proxy import region
from mien.geometry.mesh.operators import vertex_areas
from mien.geometry.transforms import fit_similarity, transform
from mien.jobs.photos import fit_photos
from mien.jobs.simulate import invent_person, scan_person
from mien.template import load_template

SIDE = 768
FIRST_SEED = 100


def distances_mm(vertices: Floats, truth: Floats) -> tuple[float, float]:
    """From the true face to its twin vertices, and to the nearest surface."""
    triangles = load_template().triangles
    face = (region("face") > 0.5) & (region("socket", "mouth_cavity") == 0)
    areas = vertex_areas(truth, triangles)[face]
    placed = transform(vertices, fit_similarity(vertices[face], truth[face], areas))
    to_twins = np.linalg.norm(placed - truth, axis=1)[face]
    to_surface = np.sqrt(igl.point_mesh_squared_distance(truth[face], placed, triangles)[0])
    return 1000 * np.average(to_twins, weights=areas), 1000 * np.average(to_surface, weights=areas)


def photograph(head: mien.Head, folder: Path, index: int, askew: bool) -> list[Path]:
    """Askew, each view is up to 5° off its axis, 10° rolled, 25% smaller and 25% darker."""
    random, paths = np.random.default_rng(index), [folder / "front.png", folder / "side.png"]
    for path, yaw in zip(paths, (0, 90 if index % 2 else -90), strict=True):
        turn, nod, roll, size, light = askew * random.uniform(-1, 1, 5)
        side = round(SIDE * (1 - abs(size) / 4))
        image = Image.fromarray(mien.render_frame(mien.pose(head), side, (yaw + 5 * turn, 5 * nod)))
        image = image.rotate(10 * roll, Image.Resampling.BICUBIC, fillcolor=image.getpixel((0, 0)))
        ImageEnhance.Brightness(image).enhance(1 - abs(light) / 4).save(path)
    return paths


def simulated_heads(count: int) -> Iterator[mien.Head]:
    for seed in range(FIRST_SEED, FIRST_SEED + count):
        yield mien.fit(scan_person(invent_person(seed), seed).scan).head


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("heads", nargs="*", type=Path, help="in place of the simulated ones")
    parser.add_argument("--count", type=int, default=10, help="of simulated heads")
    parser.add_argument("--askew", action="store_true", help="photograph them carelessly")
    given = parser.parse_args()
    heads = map(mien.load_head, given.heads) if given.heads else simulated_heads(given.count)
    generic, rows = load_template().vertices.astype(float), []
    warnings.simplefilter("always")
    print("mm      template: twins surface    photographs: twins surface")
    for index, head in enumerate(heads):
        with tempfile.TemporaryDirectory() as folder:
            made = fit_photos(*photograph(head, Path(folder), index, given.askew), texture_size=64)
        truth = head.skin.vertices.astype(float)
        rows.append([*distances_mm(generic, truth), *distances_mm(made.skin.vertices, truth)])
        print("{:<4}{:19.2f}{:8.2f}{:22.2f}{:8.2f}".format(index, *rows[-1]), flush=True)
    means = np.mean(rows, axis=0)
    print("mean{:19.2f}{:8.2f}{:22.2f}{:8.2f}".format(*means))
    print("below the template's:{:32.0%}{:8.0%}".format(*(1 - means[2:] / means[:2])))


if __name__ == "__main__":
    main()
