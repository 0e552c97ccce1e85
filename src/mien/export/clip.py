"""An animated GLB: the rigged head on a neck and a head joint, with one clip."""

from array import array
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import chain

import numpy as np

from mien.animation import NeckRig, joint_rotations, morph_weights, neck_rig, rigged
from mien.export.glb import DEFAULT_LEVEL, add_head
from mien.export.gltf import Document, Json
from mien.export.tears import TearClip
from mien.export.wrinkles import WRINKLED_LEVEL, WrinkleClip
from mien.geometry.arrays import Floats
from mien.head import Head
from mien.performance.patterns import WRINKLES, Pattern

ON_THE_SKULL = (0.0, 0.0, 1.0)


@dataclass(frozen=True, eq=False)
class _Keys:
    """(K,) times, (K, S) weights of the morph targets, and (K, 2, 4) rotations of the joints."""

    times: Floats
    weights: Floats
    rotations: Floats


def clip_glb(
    head: Head,
    poses: Iterable[tuple[float, Mapping[str, float]]],
    name: str,
    level: int | None = None,
    seed: int = 0,
    patterns: Mapping[str, Pattern] | None = None,
) -> bytes:
    """The head as `head_glb` has it, with a key for each time in seconds and its channels."""
    first, document = next(poses := iter(poses)), Document()
    if level is None:
        level = DEFAULT_LEVEL if first[1].keys().isdisjoint(WRINKLES) else WRINKLED_LEVEL
    mesh, cuts = add_head(document, head, level)
    tears = TearClip(head, level, seed)
    wrinkles = WrinkleClip(head, level, patterns)
    rig, keys = neck_rig(head, level), _keys(head, chain([first], poses), tears, wrinkles)
    morphing = wrinkles.add_to(document, mesh, cuts, keys.weights)
    for primitive, (part, cut) in zip(mesh["primitives"], cuts.items(), strict=True):
        rigid = np.tile(ON_THE_SKULL, (len(cut.source), 1))
        weights = rigid if part in head.parts else rig.weights[cut.source]
        primitive["attributes"] |= _binding(document, weights)
    root, neck, skull = joints = _joints(document, rig)
    skin = {"joints": joints, "skeleton": root, "inverseBindMatrices": _unbinding(document, rig)}
    # Not named `head` like the joint, as engines find what a clip moves by its name.
    node = {"name": "face", "mesh": document.add("meshes", mesh)}
    skin_index = document.add("skins", skin)
    face = document.add("nodes", node | {"skin": skin_index})
    tracks = {(neck, "rotation"): keys.rotations[:, 0], (skull, "rotation"): keys.rotations[:, 1]}
    if morphing.size:
        tracks[face, "weights"] = morphing.ravel()
    curves = dict(zip(rigged(head).skin.shapes, keys.weights.T, strict=False))
    water = tears.add_to(document, skin_index, curves, _binding)
    document.add("animations", {"name": name} | _animation(document, keys.times, tracks | water))
    return document.glb([root, face, *dict.fromkeys(index for index, _ in water)])


def _keys(
    head: Head, poses: Iterable[tuple[float, Mapping[str, float]]], *effects: TearClip | WrinkleClip
) -> _Keys:
    names = list(rigged(head).skin.shapes)
    numbers = array("f")
    for time, channels in poses:
        for effect in effects:
            effect.follow(time, channels)
        weights, turns = morph_weights(head, channels), joint_rotations(channels)
        numbers.extend([time, *turns["neck"], *turns["head"]])
        numbers.extend(weights.get(name, 0.0) for name in names)
    rows = np.frombuffer(numbers, np.float32).reshape(-1, 9 + len(names))
    return _Keys(rows[:, 0], rows[:, 9:], rows[:, 1:9].reshape(-1, 2, 4))


def _binding(document: Document, weights: Floats) -> Json:
    """The attributes for (N, 3) weights of the root, neck and head."""
    stored = np.column_stack([weights, np.zeros(len(weights))]).astype(np.float32)
    joints = np.where(stored > 0, np.arange(4), 0)  # The format wants 0 where the weight is.
    return {"JOINTS_0": document.joints(joints), "WEIGHTS_0": document.attribute(stored)}


def _joints(document: Document, rig: NeckRig) -> list[int]:
    """The nodes of the root, the neck and the head."""
    skull = document.add("nodes", {"name": "head", "translation": (rig.head - rig.neck).tolist()})
    node = {"name": "neck", "translation": rig.neck.tolist(), "children": [skull]}
    neck = document.add("nodes", node)
    return [document.add("nodes", {"name": "root", "children": [neck]}), neck, skull]


def _unbinding(document: Document, rig: NeckRig) -> int:
    """The joints' inverse bind matrices, each stored column by column."""
    matrices = np.tile(np.eye(4), (3, 1, 1))
    matrices[1:, 3, :3] = -rig.neck, -rig.head
    return document.numbers(matrices)


def _animation(document: Document, times: Floats, tracks: Mapping[tuple[int, str], Floats]) -> Json:
    clock = document.numbers(times)
    return {
        "samplers": [
            {"input": clock, "output": document.numbers(values), "interpolation": "LINEAR"}
            for values in tracks.values()
        ],
        "channels": [
            {"sampler": index, "target": {"node": node, "path": path}}
            for index, (node, path) in enumerate(tracks)
        ],
    }
