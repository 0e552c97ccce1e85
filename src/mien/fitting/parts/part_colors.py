"""Read the scan's colour at any place on or very near its surface."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from mien.compute.arrays import Floats
from mien.fitting.parts.bust_mesh import near_bust
from mien.fitting.texture.color_transfer import MOST_POINTS, MOST_TRIANGLES, ScanPaint
from mien.fitting.texture.delighting import Lighting
from mien.geometry.image.raster import interpolate
from mien.geometry.image.srgb import to_linear, to_srgb
from mien.geometry.image.texels import Texels
from mien.geometry.mesh.operators import vertex_normals
from mien.geometry.mesh.welding import weld
from mien.geometry.points.shepard import ScatteredColors, spacing
from mien.geometry.points.surfels import choose
from mien.geometry.spatial.knn import PointTree
from mien.geometry.spatial.mesh_queries import closest_points, ray_scene
from mien.geometry.transforms import transform
from mien.head.head import Material, Part
from mien.scan import Scan

Lookup: TypeAlias = Callable[[Floats, Floats], Floats]
"""Gives (S, 3) sRGB colours from 0 to 255 for (S, 3) places and their normals."""

REACH = 0.0015  # A simplified mesh lies this near its scan.
BLEND = 2.0  # Spacings within which a cloud's points are blended.


def color_lookup(scan: Scan, scan_to_head: Floats) -> Lookup | None:
    """None if the scan has no colour."""
    if scan.texture is None and scan.colors is None:
        return None
    points = transform(scan.points, scan_to_head).astype(np.float32)
    near = near_bust(points)
    if scan.triangles is None or not len(scan.triangles):
        chosen = np.flatnonzero(near)[choose(int(near.sum()), MOST_POINTS)]
        return _from_points(points[chosen], np.asarray(scan.colors)[chosen].astype(np.float32))
    chosen = np.flatnonzero(near[scan.triangles].any(axis=1))
    paint = ScanPaint.of(scan, points, chosen)
    if len(chosen) > MOST_TRIANGLES:
        chosen = chosen[choose(len(chosen), MOST_POINTS)]
        thirds = np.full((len(chosen), 3), 1 / 3, np.float32)
        centres = interpolate(points, scan.triangles[chosen], thirds)
        return _from_points(centres, paint(chosen, thirds))
    triangles = scan.triangles[chosen]
    scene, tree = ray_scene(points, triangles), PointTree(points[triangles].mean(axis=1))

    def lookup(places: Floats, normals: Floats) -> Floats:
        starts, ways = (places + REACH * normals).astype("f4"), (-normals).astype("f4")
        hits = scene.run(starts, ways, dists=np.full(len(ways), 3 * REACH, "f4"), output=1)
        owners, missed = hits["primID"], hits["primID"] < 0
        weights = np.stack([1 - hits["u"] - hits["v"], hits["u"], hits["v"]], axis=1)
        if missed.any():
            nearest = np.unique(tree.nearest(places[missed], 4, shared=False)[1])
            found, weights[missed] = closest_points(places[missed], points, triangles[nearest])
            owners[missed] = nearest[found]
        return paint(chosen[owners], weights)

    return lookup


def delit(material: Material, part: Part, lighting: Lighting) -> Material:
    """The part's material with the scan's shading taken out, as it is out of the skin."""
    assert material.texture is not None
    vertices, places = weld(part.vertices)  # Or the normals would differ across the atlas's cuts.
    corners = places[part.triangles].astype(np.int32)
    gains = lighting.gains_at(vertices, vertex_normals(vertices, corners))
    texels = Texels.of(part.uv[part.triangles], len(material.texture))
    factors = interpolate(gains, corners[texels.owners], texels.weights)
    factors = np.vstack([factors, np.ones(3, np.float32)])  # For an atlas that covers no texel.
    return replace(material, texture=to_srgb(to_linear(material.texture) * factors[texels.sources]))


def _from_points(points: Floats, colors: Floats) -> Lookup:
    scattered, tree = ScatteredColors.of(points, colors, BLEND * spacing(points)), PointTree(points)

    def lookup(places: Floats, _: Floats) -> Floats:
        sums = scattered.sums(places)
        faint = sums[:, 3] < 0.01
        near = tree.nearest(places[faint], 4, shared=False)[1]
        sums[faint] += 0.01 * np.column_stack([colors[near].mean(axis=1), np.ones(len(near))])
        return np.asarray(sums[:, :3] / sums[:, 3:])

    return lookup
