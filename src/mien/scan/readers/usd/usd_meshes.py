"""The visible meshes and points of a USD stage, at its earliest time."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np
from pxr import Usd, UsdGeom, UsdShade

from mien.compute.arrays import Floats, Ints
from mien.scan.io.colors import from_fractions
from mien.scan.io.limits import damaged
from mien.scan.io.materials import Material, corner_rows, polygon_mesh, srgb_fractions, unread_color
from mien.scan.io.raw_scan import Contents
from mien.scan.io.scene_graph import IDENTITY, check_nodes, flatten, reversed_winding
from mien.scan.readers.usd.usd_shading import read_material
from mien.text import excerpt

TIME = Usd.TimeCode.EarliestTime()
INTERPOLATIONS = {"faceVarying": "corner", "uniform": "polygon", "constant": "mesh"}
UV_TYPES = ("texCoord2f[]", "texCoord2d[]", "texCoord2h[]", "float2[]")


def stage_contents(stage: Usd.Stage) -> Contents:
    """All instances as one mesh, in the stage's own unit and axes. Skins are not applied."""
    shading = cache(lambda prim: read_material(UsdShade.Material(prim)))

    def bound(prim: Usd.Prim) -> tuple[Material, str | None]:
        binding = UsdShade.MaterialBindingAPI(prim)
        purposes = (
            UsdShade.Tokens.preview,
            UsdShade.Tokens.full,
        )  # Each falls back to the general.
        material = next(filter(None, (binding.ComputeBoundMaterial(p)[0] for p in purposes)), None)
        return shading(material.GetPrim()) if material else (Material(), None)

    return flatten(stage.GetPseudoRoot(), _children, _size, lambda prim: _mesh(prim, bound))


def _children(prim: Usd.Prim) -> Iterator[tuple[Usd.Prim, Floats]]:
    if instancer := UsdGeom.PointInstancer(prim):
        indices = instancer.GetProtoIndicesAttr().Get(TIME) or ()
        check_nodes(len(indices))
        prototypes = instancer.GetPrototypesRel().GetTargets()
        shown = instancer.ComputeMaskAtTime(TIME) or [True] * len(indices)
        kept = (index for index, visible in zip(indices, shown, strict=True) if visible)
        matrices = instancer.ComputeInstanceTransformsAtTime(TIME, TIME)
        for index, matrix in zip(kept, matrices, strict=True):
            yield prim.GetStage().GetPrimAtPath(prototypes[index]), np.array(matrix).T
        return
    for child in prim.GetFilteredChildren(Usd.TraverseInstanceProxies()):
        if (drawn := UsdGeom.Imageable(child)) and (
            drawn.GetVisibilityAttr().Get(TIME) == "invisible"
            or drawn.GetPurposeAttr().Get() in ("guide", "proxy")
        ):
            continue
        movable = UsdGeom.Xformable(child)
        matrix = np.array(movable.GetLocalTransformation(TIME)).T if movable else IDENTITY
        if movable and movable.GetResetXformStack():
            matrix = np.linalg.solve(
                np.array(movable.ComputeParentToWorldTransform(TIME)).T, matrix
            )
        yield child, matrix


def _size(prim: Usd.Prim) -> tuple[int, int]:
    if not (prim.IsA(UsdGeom.Mesh) or prim.IsA(UsdGeom.Points)):
        return 0, 0
    return len(_array(prim, "points")), len(_array(prim, "faceVertexCounts"))


def _array(prim: Usd.Prim, name: str) -> np.ndarray:
    values = prim.GetAttribute(name).Get(TIME) if prim.HasAttribute(name) else None
    return np.empty(0, np.int32) if values is None else np.asarray(values)


def _mesh(prim: Usd.Prim, bound: Callable[[Usd.Prim], tuple[Material, str | None]]) -> Contents:
    points = _array(prim, "points").astype(float).reshape(-1, 3)
    sides, corners = _array(prim, "faceVertexCounts"), _array(prim, "faceVertexIndices")
    if sides.min(initial=0) < 0 or sides.sum() != len(corners):
        raise damaged("its faces do not match their corners")
    subsets = UsdShade.MaterialBindingAPI(prim).GetMaterialBindSubsets()
    looks = [bound(each) for each in (prim, *(subset.GetPrim() for subset in subsets))]
    materials, chosen = [material for material, _ in looks], np.zeros(len(sides), np.int32)
    for number, subset in enumerate(subsets, 1):
        chosen[_array(subset.GetPrim(), "indices")] = number
    found = UsdGeom.PrimvarsAPI(prim).FindPrimvarsWithInheritance()
    primvars = {each.GetPrimvarName(): each for each in found if each.HasAuthoredValue()}
    named = [name for _, name in looks if name]
    absent = [name for name in named if name not in primvars]
    warnings = [unread_color(f"a mesh lacks the primvar {excerpt(name)}") for name in absent]
    owners = corners if len(sides) else np.arange(len(points))
    colors = None
    if tints := _color_primvar(primvars, named, materials):
        colors = srgb_fractions(_at_corners(tints, sides, owners)[:, :3])
    if not len(sides):
        pixels = None if colors is None else from_fractions(colors)
        return Contents(points, colors=pixels, warnings=tuple(warnings))
    sets = [name for name, each in primvars.items() if str(each.GetTypeName()) in UV_TYPES]
    sets.sort(key=lambda name: name != "st")
    wanted = {*sets[:1], *(material.uv_set for material in materials)}
    mesh = polygon_mesh(
        points,
        sides,
        corners,
        corner_colors=colors,
        uv_sets={n: _at_corners(primvars[n], sides, corners) for n in sets if n in wanted},
        materials=materials,
        polygon_material=chosen,
    )
    mesh = replace(mesh, warnings=(*mesh.warnings, *warnings))
    left_handed = UsdGeom.Mesh(prim).GetOrientationAttr().Get() == "leftHanded"
    return reversed_winding(mesh) if left_handed else mesh


def _color_primvar(
    primvars: dict[str, UsdGeom.Primvar], named: list[str], materials: list[Material]
) -> UsdGeom.Primvar | None:
    """The one that a material reads, or else any colour that varies, or else one for the mesh."""
    colors = [name for name, each in primvars.items() if each.GetTypeName().role == "Color"]
    colors.sort(key=lambda name: name != "displayColor")
    names = [*named, *(name for name in colors if primvars[name].GetInterpolation() != "constant")]
    if not any(material.picture or material.color for material in materials):
        names.append("displayColor")
    return next((primvars[name] for name in names if name in primvars), None)


def _at_corners(primvar: UsdGeom.Primvar, sides: Ints, corners: Ints) -> Floats:
    """(C, width) values of a primvar, whatever its interpolation."""
    places = corner_rows(INTERPOLATIONS.get(primvar.GetInterpolation(), "point"), sides, corners)
    if primvar.IsIndexed():
        places = np.asarray(primvar.GetIndices(TIME))[places]
    return np.atleast_2d(np.asarray(primvar.Get(TIME), np.float32))[places]
