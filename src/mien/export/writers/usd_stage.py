"""A Model as a USD stage.

A body is one Mesh with a GeomSubset for each material, so one weight moves lips, teeth and tongue
together. Its vertices are not cut at seams, as USD has texture coordinates for each corner.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pxr import Gf, Sdf, Usd, UsdGeom, UsdShade, UsdSkel, Vt

from mien.compute.arrays import Floats, Ints
from mien.export.model.model import Body, Clip, Model, Prop, local_rotations
from mien.export.model.one_mesh import first_rows, joined_morph
from mien.export.model.polygons import polygon_corners
from mien.export.model.seams import distinct_uv, unit_or
from mien.export.writers.usd_materials import Looks
from mien.export.writers.usd_names import identifiers
from mien.head import Skeleton


def model_stage(
    model: Model, folder: str, fps: float, *, quads: bool = False
) -> tuple[Any, dict[str, bytes]]:
    """The stage, and its images by their paths in `folder`. A clip's key k is at time code k."""
    stage = Usd.Stage.CreateInMemory()
    UsdGeom.SetStageUpAxis(stage, UsdGeom.Tokens.y)
    UsdGeom.SetStageMetersPerUnit(stage, UsdGeom.LinearUnits.meters)
    root = (UsdSkel.Root if model.skeleton else UsdGeom.Xform).Define(stage, "/Head")
    stage.SetDefaultPrim(root.GetPrim())
    Usd.ModelAPI(root).SetKind("component")
    bodies = [model.face, *model.water, *(drop.body for drop in model.drops)]
    materials = {name: mesh.material for body in bodies for name, mesh in body.meshes.items()}
    looks = Looks(root.GetPrim(), folder, materials, model.face.normal_maps)
    prims = identifiers(body.name for body in bodies)
    meshes = {body: _mesh(root, prims[body.name], body, looks, quads) for body in bodies}
    if model.skeleton:
        animation = _rig(root, model, model.skeleton, meshes)
        if model.clip:
            _play(animation, model, model.skeleton, model.clip, fps)
        else:  # Else a viewer would frame a loose box about the joints.
            root.CreateExtentAttr(meshes[model.face].GetExtentAttr().Get())
    for drop in model.drops:
        _move(meshes[drop.body], drop)
    return stage, looks.images


def _mesh(root: Any, name: str, body: Body, looks: Looks, quads: bool) -> Any:
    firsts, owners = first_rows(body)
    points = np.vstack([body.meshes[owner].vertices for owner in owners])
    normals = np.vstack([body.meshes[owner].normals for owner in owners])
    triangles = np.vstack([body.meshes[part].triangles + first for part, first in firsts.items()])
    uv, corners = distinct_uv(np.concatenate([part.corner_uv for part in body.meshes.values()]))
    faces = [polygon_corners(part, quads=quads) for part in body.meshes.values()]
    starts = np.cumsum([0, *(part.triangles.size for part in body.meshes.values())])
    polygons = [rows + starts[k] for k, own in enumerate(faces) for rows in own]
    order = np.concatenate(polygons, axis=None)
    sizes = np.concatenate([np.full(*rows.shape) for rows in polygons])

    mesh = UsdGeom.Mesh.Define(root.GetPrim().GetStage(), root.GetPath().AppendChild(name))
    mesh.CreateSubdivisionSchemeAttr(UsdGeom.Tokens.none)
    mesh.CreateDoubleSidedAttr(any(part.material.double_sided for part in body.meshes.values()))
    mesh.CreatePointsAttr(_vectors(points))
    mesh.CreateExtentAttr(_vectors(np.array([points.min(axis=0), points.max(axis=0)])))
    mesh.CreateNormalsAttr(_vectors(unit_or(normals, np.array([0.0, 0.0, 1.0]))))
    mesh.SetNormalsInterpolation(UsdGeom.Tokens.vertex)
    mesh.CreateFaceVertexCountsAttr(_integers(sizes))
    mesh.CreateFaceVertexIndicesAttr(_integers(triangles.ravel()[order]))
    st = UsdGeom.PrimvarsAPI(mesh).CreatePrimvar(
        "st", Sdf.ValueTypeNames.TexCoord2fArray, UsdGeom.Tokens.faceVarying
    )
    st.Set(Vt.Vec2fArray.FromNumpy(np.column_stack([uv[:, 0], 1 - uv[:, 1]])))
    st.SetIndices(_integers(corners.ravel()[order]))
    _bind_materials(mesh, body, looks, [sum(map(len, own)) for own in faces])
    return mesh


def _bind_materials(mesh: Any, body: Body, looks: Looks, face_counts: list[int]) -> None:
    binding, first = UsdShade.MaterialBindingAPI.Apply(mesh.GetPrim()), 0
    if len(body.meshes) == 1:
        binding.Bind(looks.materials[next(iter(body.meshes))])
        return
    for name, count in zip(body.meshes, face_counts, strict=True):
        material, faces = looks.materials[name], first + np.arange(count)
        subset = binding.CreateMaterialBindSubset(material.GetPath().name, _integers(faces))
        UsdShade.MaterialBindingAPI.Apply(subset.GetPrim()).Bind(material)
        first += len(faces)
    binding.SetMaterialBindSubsetsFamilyType(UsdGeom.Tokens.partition)


def _rig(root: Any, model: Model, joints: Skeleton, meshes: Mapping[Body, Any]) -> Any:
    """Bind the face and its water to a skeleton, and return its animation, which is at rest."""
    stage = root.GetPrim().GetStage()
    paths, local = _joint_paths(joints), joints.local_rest
    skeleton = UsdSkel.Skeleton.Define(stage, root.GetPath().AppendChild("Skeleton"))
    skeleton.CreateJointsAttr(paths)
    skeleton.CreateBindTransformsAttr(_matrices(joints.rest))
    skeleton.CreateRestTransformsAttr(_matrices(local))
    animation = UsdSkel.Animation.Define(stage, skeleton.GetPath().AppendChild("Animation"))
    UsdSkel.BindingAPI.Apply(skeleton.GetPrim()).CreateAnimationSourceRel().AddTarget(
        animation.GetPath()
    )
    channels: dict[str, None] = {}
    for body in (model.face, *model.water):
        binding = UsdSkel.BindingAPI.Apply(meshes[body].GetPrim())
        binding.CreateSkeletonRel().AddTarget(skeleton.GetPath())
        _bind_joints(binding, body)
        _bind_shapes(binding, body, names := _channels(model, body))
        channels |= dict.fromkeys(names.values())
    animation.CreateJointsAttr(paths)
    animation.CreateTranslationsAttr(_vectors(local[:, :3, 3]))
    animation.CreateRotationsAttr(_quaternions(local_rotations(joints, {})[0]))
    animation.CreateScalesAttr([Gf.Vec3h(1)] * len(paths))
    animation.CreateBlendShapesAttr(list(channels))
    animation.CreateBlendShapeWeightsAttr([0.0] * len(channels))
    return animation


def _channels(model: Model, body: Body) -> dict[str, str]:
    """Each shape's name in the one animation. Only the face's shapes are shared among bodies."""
    return {n: n if n in model.face.morphs else f"{body.name}.{n}" for n in body.morphs}


def _joint_paths(skeleton: Skeleton) -> list[str]:
    paths: list[str] = []
    for name, parent in zip(identifiers(skeleton.names).values(), skeleton.parents, strict=True):
        paths.append(name if parent < 0 else f"{paths[parent]}/{name}")
    return paths


def _bind_joints(binding: Any, body: Body) -> None:
    owned = [body.joints[owner].padded() for owner in first_rows(body)[1]]
    joints, weights = np.vstack([o.joints for o in owned]), np.vstack([o.weights for o in owned])
    binding.CreateGeomBindTransformAttr(Gf.Matrix4d(1))
    binding.CreateJointIndicesPrimvar(False, joints.shape[1]).Set(_integers(joints))
    binding.CreateJointWeightsPrimvar(False, joints.shape[1]).Set(_numbers(weights))


def _bind_shapes(binding: Any, body: Body, channels: Mapping[str, str]) -> None:
    """A shape's name is a token, which may be any text. Only its prim needs an identifier."""
    mesh, owners = binding.GetPrim(), first_rows(body)[1]
    paths = []
    for name, prim in identifiers(body.morphs, mesh.GetChildrenNames()).items():
        morph = joined_morph(body.morphs[name], owners)
        shape = UsdSkel.BlendShape.Define(mesh.GetStage(), mesh.GetPath().AppendChild(prim))
        shape.CreatePointIndicesAttr(_integers(morph.rows))
        shape.CreateOffsetsAttr(_vectors(morph.travel))
        shape.CreateNormalOffsetsAttr(_vectors(morph.turn))
        paths.append(shape.GetPath())
    binding.CreateBlendShapesAttr(list(channels.values()))
    binding.CreateBlendShapeTargetsRel().SetTargets(paths)


def _play(animation: Any, model: Model, skeleton: Skeleton, clip: Clip, fps: float) -> None:
    stage = animation.GetPrim().GetStage()
    stage.SetTimeCodesPerSecond(fps)
    stage.SetFramesPerSecond(fps)
    stage.SetStartTimeCode(0)
    stage.SetEndTimeCode(len(clip.times) - 1)
    curves = {
        channel: body.curves[name]
        for body in (model.face, *model.water)
        for name, channel in _channels(model, body).items()
    }
    weights = np.reshape(list(curves.values()), (len(curves), len(clip.times))).T
    for key, rotations in enumerate(local_rotations(skeleton, clip.rotations, len(clip.times))):
        animation.GetRotationsAttr().Set(_quaternions(rotations), key)
        animation.GetBlendShapeWeightsAttr().Set(_numbers(weights[key]), key)


def _move(mesh: Any, prop: Prop) -> None:
    for step, values in ((mesh.AddTranslateOp(), prop.places), (mesh.AddScaleOp(), prop.scales)):
        for key, value in enumerate(values.tolist()):
            step.Set(tuple(value), key)


def _matrices(transforms: Floats) -> list[Any]:
    """USD multiplies row vectors."""
    return [Gf.Matrix4d(matrix.T.tolist()) for matrix in transforms]


def _quaternions(rotations: Floats) -> list[Any]:
    return [Gf.Quatf(w, x, y, z) for x, y, z, w in rotations.tolist()]


def _vectors(values: Floats) -> Any:
    return Vt.Vec3fArray.FromNumpy(np.ascontiguousarray(values, np.float32))


def _numbers(values: Floats) -> Any:
    return Vt.FloatArray.FromNumpy(values.astype(np.float32).ravel())


def _integers(values: Ints) -> Any:
    return Vt.IntArray.FromNumpy(values.astype(np.int32).ravel())
