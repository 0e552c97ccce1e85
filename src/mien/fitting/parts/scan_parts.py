"""The steps from a scan and its fitted skin to the parts `hair` and `body`, in order."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from mien.compute.arrays import Floats, Ints, Pixels
from mien.fitting.assembly import SKIN_ROUGHNESS, template_skin
from mien.fitting.parts.binding import beard_shapes, hairness, joint_weights
from mien.fitting.parts.bust_mesh import bust_mesh
from mien.fitting.parts.cutting import facing_out, tucked, worn_surface
from mien.fitting.parts.part_colors import Lookup, color_lookup
from mien.fitting.parts.skin_distance import SkinSurface
from mien.fitting.registration.coarse_to_fine import FittedSkin
from mien.fitting.registration.model_fit import ModelFit
from mien.fitting.registration.segmentation import PLAIN_HAIR, Segmentation
from mien.fitting.texture.palette import Palette
from mien.geometry.image.raster import interpolate
from mien.geometry.image.texels import Texels
from mien.geometry.mesh.atlas import unwrapped
from mien.geometry.mesh.edge_splits import compacted, cut
from mien.geometry.mesh.morphs import blend
from mien.geometry.mesh.operators import area_vectors, unit, vertex_normals
from mien.head.binding import default_skin_weights
from mien.head.head import Head, Part
from mien.head.material import FINISHES, Material
from mien.head.skeleton import JointWeights
from mien.scan import Scan

LEAST_AREAS = {"hair": 3e-4, "body": 150e-4}  # Square metres. Less is a scrap, or half a collar.
PLAIN_COLORS = {"hair": PLAIN_HAIR, "body": (112, 120, 132)}
MATERIALS = {
    "hair": Material(roughness=0.75, double_sided=True, finish=FINISHES["hair"]),
    "body": Material(roughness=0.9, double_sided=True, finish=FINISHES["cloth"]),
}
TEXEL = {"hair": 0.0004, "body": 0.0007}  # Finer than these, a larger texture is not worth it.
PACKING = 0.5  # The share of an atlas that its charts cover.
LARGEST_TEXTURE = 2048
SHOULDERS = -0.12


@dataclass(frozen=True, eq=False)
class ScanParts:
    """Parts in the scan's expression, with no shapes as yet, and their materials."""

    parts: Mapping[str, Part]
    materials: Mapping[str, Material]

    def on(self, head: Head, expression: Mapping[str, float]) -> Head:
        """The head with these parts too. A beard gets the jaw's shapes, and is put at rest."""
        parts = dict(self.parts)
        if hair := parts.get("hair"):
            scanned = blend(head.skin.vertices, head.skin.shapes, expression)
            shapes = beard_shapes(hair.vertices, scanned, head.skin.shapes)
            undone = {name: -weight for name, weight in expression.items() if name in shapes}
            parts["hair"] = replace(
                hair, vertices=blend(hair.vertices, shapes, undone), shapes=shapes
            )
        return replace(
            head, parts={**head.parts, **parts}, materials={**head.materials, **self.materials}
        )


def cut_parts(scan: Scan, model_fit: ModelFit, fitted: FittedSkin, texture_size: int) -> ScanParts:
    """Whichever of the two parts the scan has."""
    skin = SkinSurface(fitted.surface / fitted.size, fitted.levels)
    vertices, triangles = bust_mesh(scan, model_fit.scan_to_head)
    if len(triangles):
        labels, lumps = model_fit.labels, model_fit.quality.lumps
        vertices, triangles = worn_surface(vertices, triangles, skin, labels, lumps)
    if not len(triangles):
        return ScanParts({}, {})
    triangles = facing_out(vertices, triangles)
    lookup = color_lookup(scan, model_fit.scan_to_head)
    colors = lookup(vertices, vertex_normals(vertices, triangles)) if lookup else None
    hair = hairness(vertices, triangles, colors, skin)
    weights = joint_weights(
        vertices, triangles, hair, skin, skin.spread(default_skin_weights(template_skin()))
    )
    values = np.hstack([vertices, tucked(vertices, triangles, skin), weights])
    values, triangles, on_hair = cut(values, triangles, hair - 0.5)
    parts, materials = {}, {}
    for name, own in (("hair", triangles[on_hair]), ("body", triangles[~on_hair])):
        area = float(np.linalg.norm(area_vectors(values[:, :3], own), axis=1).sum())
        if area < LEAST_AREAS[name]:
            continue
        side = 2 ** round(np.log2(np.sqrt(area / PACKING) / TEXEL[name]))
        side = min(side, texture_size, LARGEST_TEXTURE)
        columns, own = compacted(values, own)
        copied, own, uv = unwrapped(columns[:, :3], own, side)
        scanned, placed, joints = np.split(columns[copied], 3, axis=1)
        parts[name] = Part(fitted.size * placed, own, uv, {}, JointWeights.from_dense(joints))
        texture = np.full((4, 4, 3), PLAIN_COLORS[name], np.uint8)
        if lookup:
            texture = _baked(scanned, own, uv, lookup, side)
        material = MATERIALS[name]
        if name == "body" and _is_bare(model_fit.labels):
            material = replace(material, roughness=SKIN_ROUGHNESS, finish=FINISHES["skin"])
        materials[name] = replace(material, texture=texture)
    return ScanParts(parts, materials)


def _is_bare(labels: Segmentation) -> bool:
    """Whether the shoulders mostly have the colours of the face."""
    colors, low = labels.samples.colors, labels.samples.points[:, 1] < SHOULDERS
    if colors is None or not low.any() or labels.worn.all():
        return False
    palette = Palette(np.median(colors[~labels.worn], axis=0), None)
    return bool(palette.like_skin(colors[low] * 1.0).mean() > 0.5)


def _baked(vertices: Floats, triangles: Ints, uv: Floats, lookup: Lookup, side: int) -> Pixels:
    corners, places = triangles.astype(np.int32), vertices.astype(np.float32)
    normals = unit(area_vectors(places, triangles))

    def brush(owners: Ints, weights: Floats) -> Floats:
        spots = interpolate(places, corners.take(owners, axis=0), weights)
        return lookup(spots, normals.take(owners, axis=0))

    return Texels.of(uv[triangles], side).image(brush, blank=(0, 0, 0))
