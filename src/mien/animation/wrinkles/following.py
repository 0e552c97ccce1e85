"""Fit a pattern's furrows to a person's own lines, by warping and by splatting."""

import numpy as np

from mien.animation.wrinkles.scan_lines import STEP, ScanLines
from mien.compute.arrays import Floats
from mien.geometry.smoothstep import smoothstep

ASKEW = (40.0, 20.0)  # Degrees from a pattern's furrows at which a line starts to count, and does.
REACH = 6.0  # Millimetres: the furthest that a furrow moves to meet a line.
STIFFNESS = 8.0  # How far round a line the furrows move with it.
INERTIA = 0.08  # The pull, as a share of a deep line's, that moves a furrow half the way.
SUPPORT = (5.0, 12.0)  # Millimetres of line near a point, for it to count at all, and in full.
ROOM = 3.0  # The pattern gives way this near to a line, so that none is doubled.


def along_furrows(lines: ScanLines, x: Floats, y: Floats, furrows: Floats) -> ScanLines:
    """The lines that run with (H, W) furrows at (W,) x and (H, 1) y, by their structure tensor.

    Skin folds only across the way that it is squeezed, so a scar or a hair that lies askew stays.
    """
    from scipy.ndimage import gaussian_filter, map_coordinates

    x, y, furrows = x[::4], y[::4], furrows[::4, ::4]
    up, across = np.gradient(furrows, y[:, 0], x)
    doubled = gaussian_filter((across + 1j * up) ** 2, REACH / abs(x[1] - x[0]))
    there = map_coordinates(doubled, _indices(lines.places, x, y), order=1)
    askew = np.degrees(np.abs(np.angle(there * np.exp(-2j * lines.angles)))) / 2
    running = smoothstep(askew, *ASKEW) * (there != 0)
    places, angles, strengths, running = (
        each[running > 0] for each in (lines.places, lines.angles, lines.strengths, running)
    )
    # Tensor voting: a point counts as far as others carry its line on, and has their strength.
    away = ((places[:, None] - places) @ (1, 1j)) * np.exp(-1j * angles)
    votes = running * np.exp(-((away.real / ROOM * 2) ** 2 + (away.imag / STIFFNESS) ** 2) / 2)
    support = votes.sum(axis=1)
    carried = smoothstep(support * STEP, *SUPPORT)
    return ScanLines(places, angles, carried * (votes @ strengths) / support)


def warped(lines: ScanLines, x: Floats, y: Floats, furrows: Floats) -> Floats:
    """(H, W) furrows, each drawn smoothly onto the lines near it."""
    from scipy.ndimage import map_coordinates

    tries = np.linspace(-REACH, REACH, 49)
    normals = np.c_[np.cos(lines.angles), np.sin(lines.angles)]
    tried = lines.places + tries[:, None, None] * normals
    met = map_coordinates(furrows, _indices(tried, x, y), order=1)
    gaps = tries[(met * np.exp(-((tries[:, None] / REACH) ** 2) / 2)).argmax(axis=0)]
    pulls = lines.strengths**2 * met.max(axis=0) / (furrows.max() + 1e-9)
    total = _splatted(lines, pulls, x, y, STIFFNESS) + INERTIA
    shifts = [_splatted(lines, pulls * gaps * n, x, y, STIFFNESS) / total for n in normals.T]
    sources = np.dstack([x + shifts[0], y + shifts[1]])
    moved: Floats = map_coordinates(furrows, _indices(sources, x, y), order=1, mode="nearest")
    return moved


def drawn(lines: ScanLines, x: Floats, y: Floats, width: float) -> tuple[Floats, Floats]:
    """(H, W) the lines as furrows `width` wide, and the room left for others, both from 0 to 1."""
    clear = np.sqrt(lines.strengths)  # A faint line at rest still marks where the skin folds.
    own = sum(_splatted(lines, clear, x, y, share * width) for share in (0.5, 1.5)) / 2
    return np.minimum(own, 1), smoothstep(_splatted(lines, clear, x, y, ROOM), 1.0, 0.4)


def _splatted(lines: ScanLines, values: Floats, x: Floats, y: Floats, width: float) -> Floats:
    """(H, W) a sum of Gaussians, which along a straight line is that line's value."""
    across = np.exp(-(((x - lines.places[:, :1]) / width) ** 2).clip(max=100) / 2)
    up = np.exp(-(((y - lines.places[:, 1]) / width) ** 2).clip(max=100) / 2)
    sums: Floats = (up * values) @ across * (STEP / width / np.sqrt(2 * np.pi))
    return sums


def _indices(places: Floats, x: Floats, y: Floats) -> Floats:
    """(2, ...) the rows and columns of (..., 2) places."""
    rows = (places[..., 1] - y[0, 0]) / (y[1, 0] - y[0, 0])
    return np.array([rows, (places[..., 0] - x[0]) / (x[1] - x[0])])
