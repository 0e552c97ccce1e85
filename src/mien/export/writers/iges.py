"""A trimmed B-spline surface as IGES 5.3, the NURBS format that CAD programs share."""

import textwrap
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from mien.compute.arrays import Floats
from mien.geometry.curves.bspline import DEGREE, Curve, Surface

COMPOSITE_CURVE, CURVE, SURFACE, CURVE_ON_SURFACE, TRIMMED_SURFACE = 102, 126, 128, 142, 144
# A directory entry's status: on its own, part of another entity, or such a part in (u, v).
INDEPENDENT, PART, PARAMETRIC = "00000000", "00010000", "00010500"
MILLIMETRES, VERSION_5_3 = 2, 11
RESOLUTION_MM = 0.01
DATE = "19700101.000000"  # Fixed, so that one surface always gives the same bytes.
SPACE_CURVE_POINTS = 64  # A trim is exact in (u, v). Its copy in space is within the resolution.

_CORNERS = np.array([(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)])


def iges_bytes(surface: Surface, holes: Iterable[Sequence[Curve]]) -> bytes:
    """One face from a surface in millimetres. Each hole is a closed chain of curves in (u, v)."""
    entities = _Entities()
    base = entities.add(SURFACE, _surface_fields(surface), PART)
    edges = [_boundary(entities, base, *_rim(surface))]
    for hole in holes:
        edges.append(_boundary(entities, base, hole, [_in_space(surface, c) for c in hole]))
    entities.add(TRIMMED_SURFACE, [base, 1, len(edges) - 1, *edges], INDEPENDENT)
    sections = {
        "S": ["A trimmed B-spline surface, written by mien."],
        "G": _record(_header(float(np.abs(surface.control_points).max())), 72),
        "D": entities.directory,
        "P": entities.parameters,
    }
    sections["T"] = ["".join(f"{letter}{len(lines):7}" for letter, lines in sections.items())]
    return "".join(
        f"{line:72}{letter}{number:7}\n"
        for letter, lines in sections.items()
        for number, line in enumerate(lines, start=1)
    ).encode("ascii")


class _Entities:
    """The lines of the directory and of the parameter section."""

    def __init__(self) -> None:
        self.directory: list[str] = []
        self.parameters: list[str] = []

    def add(self, kind: int, fields: Sequence[float], status: str) -> int:
        """Returns the pointer by which other entities name this one."""
        pointer, lines = len(self.directory) + 1, _record([kind, *fields], 64)
        first = (kind, len(self.parameters) + 1, 0, 0, 0, 0, 0, 0, status)
        second = (kind, 0, 0, len(lines), 0, "", "", "", 0)
        self.directory += ["".join(f"{field:>8}" for field in line) for line in (first, second)]
        self.parameters += [f"{line:64}{pointer:8}" for line in lines]
        return pointer


def _boundary(
    entities: _Entities, base: int, flat: Sequence[Curve], raised: Sequence[Curve]
) -> int:
    """A closed curve on the surface `base`, in (u, v), which is preferred, and in space."""
    chains = []
    for curves, status in ((flat, PARAMETRIC), (raised, PART)):
        pieces = [entities.add(CURVE, _curve_fields(curve), status) for curve in curves]
        chains.append(entities.add(COMPOSITE_CURVE, [len(pieces), *pieces], status))
    return entities.add(CURVE_ON_SURFACE, [0, base, *chains, 1], PART)


def _rim(surface: Surface) -> tuple[list[Curve], list[Curve]]:
    """The four sides, counter-clockwise: in (u, v), and in space."""
    net, u, v = surface.control_points, surface.knots_u, surface.knots_v
    flat = [Curve.through(np.linspace(start, end, 4), 4) for start, end in pairwise(_CORNERS)]
    back = [Curve(u, net[:, -1]).reversed(), Curve(v, net[0]).reversed()]
    return flat, [Curve(u, net[:, 0]), Curve(v, net[-1]), *back]


def _in_space(surface: Surface, curve: Curve) -> Curve:
    places = np.linspace(0, 1, 4 * SPACE_CURVE_POINTS)
    return Curve.through(surface(curve(places)), SPACE_CURVE_POINTS)


def _surface_fields(surface: Surface) -> list[float]:
    """Open, polynomial and not periodic. The format has u vary fastest."""
    nu, nv, _ = surface.control_points.shape
    points = surface.control_points.transpose(1, 0, 2)
    reals = _reals(surface.knots_u, surface.knots_v, np.ones(nu * nv), points)
    return [nu - 1, nv - 1, DEGREE, DEGREE, 0, 0, 1, 0, 0, *reals, 0.0, 1.0, 0.0, 1.0]


def _curve_fields(curve: Curve) -> list[float]:
    count, dimensions = curve.control_points.shape
    planar = int(dimensions == 2)
    reals = _reals(curve.knots, np.ones(count), np.pad(curve.control_points, ((0, 0), (0, planar))))
    return [count - 1, DEGREE, planar, 0, 1, 0, *reals, 0.0, 1.0, 0.0, 0.0, float(planar)]


def _reals(*arrays: Floats) -> list[float]:
    return [float(value) for array in arrays for value in array.ravel()]


def _header(extent: float) -> list[float | str]:
    names, precision = ["mask", "mask.igs", "mien", "mien"], [32, 38, 6, 308, 15]
    scale: list[float | str] = [1.0, MILLIMETRES, "MM", 1, 1.0]
    rest: list[float | str] = [DATE, RESOLUTION_MM, extent, "", "", VERSION_5_3, 0, DATE]
    return [",", ";", *names, *precision, "mask", *scale, *rest]


def _record(fields: Sequence[float | str], width: int) -> list[str]:
    """Lines of fields, none of which is split."""
    text = ", ".join(map(_field, fields)) + ";"
    return [line.replace(" ", "") for line in textwrap.wrap(text, width, break_on_hyphens=False)]


def _field(value: float | str) -> str:
    if isinstance(value, str):
        return value and f"{len(value)}H{value}"
    return str(value) if isinstance(value, int) else f"{value:#.15G}"
