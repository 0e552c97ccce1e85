"""The level 2 surface of a control mesh whose every vertex moved, beside VTK's butterfly filter.

    python benchmarks/subdivision.py [HEAD]

Each time is the median over new poses of one mesh. mien adds the detail too, which VTK has no
means to; it also keeps the stencils from one pose to the next, where VTK's filter finds them anew.
With no HEAD, an invented person's is given random detail.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from measuring import measure, report, row

LEVEL = 2
SECONDS = 2  # For which each contender is timed.
GOAL = 20


@contextmanager
def some_head(given: Path | None) -> Iterator[Path]:
    """The head given, or else an invented one in a file."""
    with tempfile.TemporaryDirectory() as scratch:
        if given is None:
            measure(__file__, given := Path(scratch, "head.mien"), "--only", "invent")
        yield given


def invent(path: Path) -> None:
    import numpy as np

    from mien.geometry.mesh.displaced_subdivision import build_levels
    from mien.head import save_head
    from mien.jobs.simulate import invent_person

    head, random = invent_person(1).head, np.random.default_rng(0)
    levels = build_levels(head.skin.triangles, LEVEL)
    detail = tuple(random.normal(0, 1e-5, level.refine.shape[0]) for level in levels)
    save_head(replace(head, skin=replace(head.skin, detail=detail)), path)


def time_poses(subdivide: Callable[..., int], control) -> None:
    """`subdivide` takes control vertices, and says how many it made."""
    import numpy as np

    random, times = np.random.default_rng(0), []
    count = subdivide(control)
    while sum(times) < SECONDS:
        moved = control + random.normal(0, 1e-4, control.shape)
        start = time.perf_counter()
        subdivide(moved)
        times.append(time.perf_counter() - start)
    report(seconds=statistics.median(times), vertices=count)


def with_mien(path: Path) -> None:
    from mien import load_head
    from mien.geometry.mesh.displaced_subdivision import build_levels, displaced

    skin = load_head(path).skin
    levels = build_levels(skin.triangles, LEVEL)
    time_poses(lambda control: len(displaced(control, levels, skin.detail)), skin.vertices)


def with_vtk(path: Path) -> None:
    import numpy as np
    from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray
    from vtkmodules.vtkCommonCore import vtkPoints
    from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
    from vtkmodules.vtkFiltersModeling import vtkButterflySubdivisionFilter

    from mien import load_head

    skin = load_head(path).skin
    points, cells, mesh = vtkPoints(), vtkCellArray(), vtkPolyData()
    cells.SetData(3, numpy_to_vtkIdTypeArray(skin.triangles.astype(np.int64).ravel(), deep=True))
    mesh.SetPoints(points)
    mesh.SetPolys(cells)
    butterfly = vtkButterflySubdivisionFilter()
    butterfly.SetInputData(mesh)
    butterfly.SetNumberOfSubdivisions(LEVEL)

    def subdivide(control) -> int:
        points.SetData(numpy_to_vtk(control, deep=True))
        butterfly.Update()
        return butterfly.GetOutput().GetNumberOfPoints()

    time_poses(subdivide, skin.vertices)


def compare(head: Path) -> None:
    print(f"Level {LEVEL} surface from a moved control mesh")
    ours, peer = (measure(__file__, head, "--only", name) for name in ("mien", "vtk"))
    row("mien, with detail", ours, f"{ours.facts['vertices']:,} vertices")
    row("VTK's butterfly filter, without", peer, f"{peer.facts['vertices']:,} vertices")
    print(f"  mien is {peer.seconds / ours.seconds:.1f} times as fast (goal: {GOAL})")


if __name__ == "__main__":
    steps = {"invent": invent, "mien": with_mien, "vtk": with_vtk}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("head", nargs="?", type=Path, help="in place of the invented one")
    parser.add_argument("--only", choices=steps, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.only:
        steps[options.only](options.head)
    else:
        with some_head(options.head) as path:
            compare(path)
