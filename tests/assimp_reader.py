"""Import a file through the C interface of assimp 5.2, and pose what it holds.

Its Python wheel hides morphs and bones. Each structure is declared as far as it is read.
"""

import ctypes
from contextlib import contextmanager
from ctypes import POINTER, c_char, c_double, c_float, c_uint, c_void_p
from ctypes.util import find_library

import numpy as np
from scipy.spatial.transform import Rotation

VALIDATE, TO_METRES = 0x400, 0x8000000  # aiProcess_ValidateDataStructure and _GlobalScale.
Vectors, Matrix = POINTER(c_float * 3), c_float * 4 * 4


def structure(**members):
    return type("Structure", (ctypes.Structure,), {"_fields_": list(members.items())})


def several(kind):
    return POINTER(POINTER(kind))


Text = structure(length=c_uint, data=c_char * 1024)
STREAMS = {"vertices": Vectors, "normals": Vectors, "rest": c_void_p * 18}
Weight = structure(vertex=c_uint, weight=c_float)
Bone = structure(
    name=Text, count=c_uint, nodes=c_void_p * 2, weights=POINTER(Weight), unbind=Matrix
)
Morph = structure(name=Text, **STREAMS)
Mesh = structure(
    kinds=c_uint,
    vertex_count=c_uint,
    face_count=c_uint,
    **STREAMS,
    uv_widths=c_uint * 8,
    faces=c_void_p,
    bone_count=c_uint,
    bones=several(Bone),
    material=c_uint,
    name=Text,
    morph_count=c_uint,
    morphs=several(Morph),
)
Node = structure(name=Text, local=Matrix, parent=c_void_p, count=c_uint, children=POINTER(c_void_p))
Turn = structure(time=c_double, wxyz=c_float * 4)
NodeTrack = structure(
    name=Text, place_count=c_uint, places=c_void_p, count=c_uint, keys=POINTER(Turn)
)
Mix = structure(time=c_double, morphs=POINTER(c_uint), weights=POINTER(c_double), count=c_uint)
MorphTrack = structure(name=Text, count=c_uint, keys=POINTER(Mix))
Animation = structure(
    name=Text,
    duration=c_double,
    rate=c_double,
    node_count=c_uint,
    nodes=several(NodeTrack),
    mesh_count=c_uint,
    meshes=c_void_p,
    morph_count=c_uint,
    morphs=several(MorphTrack),
)
Scene = structure(
    flags=c_uint,
    root=c_void_p,
    mesh_count=c_uint,
    meshes=several(Mesh),
    material_count=c_uint,
    materials=POINTER(c_void_p),
    animation_count=c_uint,
    animations=several(Animation),
    texture_count=c_uint,
)


def library():
    """None unless it is the release whose structures these are."""
    found = (name := find_library("assimp")) and ctypes.CDLL(name)
    if not found or (found.aiGetVersionMajor(), found.aiGetVersionMinor()) != (5, 2):
        return None
    found.aiImportFile.restype, found.aiGetErrorString.restype = POINTER(Scene), ctypes.c_char_p
    return found


@contextmanager
def imported(path):
    assimp = library()
    scene = assimp.aiImportFile(bytes(path), VALIDATE | TO_METRES)
    assert scene, assimp.aiGetErrorString()
    try:
        yield Imported(assimp, scene.contents)
    finally:
        assimp.aiReleaseImport(scene)


def listed(pointers, count):
    return [pointer.contents for pointer in pointers[:count]]


def text(thing):
    return thing.name.data.decode()


class Imported:
    """Its meshes are by material, and have a vertex for each corner, in order."""

    def __init__(self, assimp, scene):
        self.scene, self.meshes = scene, {}
        self.animations = listed(scene.animations, scene.animation_count)
        for mesh in listed(scene.meshes, scene.mesh_count):
            material, name = c_void_p(scene.materials[mesh.material]), Text()
            assimp.aiGetMaterialString(material, b"?mat.name", 0, 0, ctypes.byref(name))
            self.meshes[name.data.decode()] = mesh

    def shape_names(self, material):
        mesh = self.meshes[material]
        return [text(morph) for morph in listed(mesh.morphs, mesh.morph_count)]

    def morphed(self, material, weights, stream="vertices"):
        """(3T, 3) under weights by the morph's index."""
        mesh = self.meshes[material]

        def read(source):
            return np.ctypeslib.as_array(getattr(source, stream), (mesh.vertex_count,)).copy()

        rest = read(mesh)
        return rest + sum(w * (read(mesh.morphs[k][0]) - rest) for k, w in weights.items() if w)

    def key(self, seconds):
        """The clip's weights by index, and its rotations by joint, at one of its keys."""
        (clip,) = self.animations

        def keyed(track):
            (key,) = (
                k for k in track.keys[: track.count] if abs(k.time / clip.rate - seconds) < 1e-4
            )
            return key

        mix = keyed(clip.morphs[0][0])
        turns = {text(t): keyed(t).wxyz[:] for t in listed(clip.nodes, clip.node_count)}
        return dict(zip(mix.morphs[: mix.count], mix.weights[: mix.count], strict=True)), turns

    def corners(self, weights, turns):
        """By material, (T, 3, 3) corners that are morphed and then skinned."""
        worlds, shown = dict(self._worlds(self.scene.root, np.eye(4), turns)), {}
        for material, mesh in self.meshes.items():
            points = np.insert(self.morphed(material, weights), 3, 1, axis=1)
            moved = np.zeros(points.shape) if mesh.bone_count else points @ worlds[text(mesh)].T
            for bone in listed(mesh.bones, mesh.bone_count):
                if bone.count:
                    shares = np.ctypeslib.as_array(bone.weights, (bone.count,))
                    rows, matrix = shares["vertex"], worlds[text(bone)] @ np.array(bone.unbind)
                    moved[rows] += shares["weight"][:, None] * (points[rows] @ matrix.T)
            shown[material] = moved[:, :3].reshape(-1, 3, 3)
        return shown

    def _worlds(self, address, parent, turns):
        node = Node.from_address(address)
        local = np.array(node.local)
        if text(node) in turns:
            local[:3, :3] = Rotation.from_quat(np.roll(turns[text(node)], -1)).as_matrix()
        yield text(node), parent @ local
        for child in node.children[: node.count]:
            yield from self._worlds(child, parent @ local, turns)
