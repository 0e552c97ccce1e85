"""Read a GLB by the specification alone, and run Khronos's validator on one."""

import io
import json
import os
import shutil
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy.spatial.transform import Rotation

VALIDATOR = Path(__file__).parents[1] / "node_modules" / "gltf-validator"
VALIDATE = """
require(process.argv[1]).validateBytes(new Uint8Array(require("fs").readFileSync(0)))
    .then(report => console.log(JSON.stringify(report.issues.messages)));
"""
COMPONENTS = {5121: "u1", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}


def validator_complaints(content: bytes) -> list[dict]:
    """Errors and warnings. Skips the test if the validator is missing, unless CI is set."""
    if not (shutil.which("node") and VALIDATOR.is_dir()):
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("needs `npm install`")
    command = ["node", "-e", VALIDATE, str(VALIDATOR)]
    run = subprocess.run(command, input=content, capture_output=True, check=True)
    return [message for message in json.loads(run.stdout) if message["severity"] < 2]


class Glb:
    def __init__(self, content: bytes):
        (size,) = struct.unpack_from("<I", content, 12)
        self.json, self.binary = json.loads(content[20 : 20 + size]), content[28 + size :]
        self.mesh = self.json["meshes"][0]
        self.materials = {material["name"]: material for material in self.json["materials"]}
        self.primitives = {
            self.json["materials"][primitive["material"]]["name"]: primitive
            for primitive in self.mesh["primitives"]
        }

    def view(self, index):
        view = self.json["bufferViews"][index]
        return self.binary[view["byteOffset"] :][: view["byteLength"]]

    def accessor(self, index):
        entry = self.json["accessors"][index]
        values = np.zeros(
            (entry["count"], WIDTHS[entry["type"]]), COMPONENTS[entry["componentType"]]
        )
        if "bufferView" in entry:
            stored = np.frombuffer(self.view(entry["bufferView"]), values.dtype)
            values[:] = stored.reshape(values.shape)
        if sparse := entry.get("sparse"):
            kind = COMPONENTS[sparse["indices"]["componentType"]]
            rows = np.frombuffer(self.view(sparse["indices"]["bufferView"]), kind)
            changed = np.frombuffer(self.view(sparse["values"]["bufferView"]), "<f4")
            values[rows] = changed.reshape(-1, 3)
        return values

    def corners(self, material, attribute, shape=None):
        """(T, 3, K) an attribute at each corner, with one morph target fully on."""
        primitive = self.primitives[material]
        values = self.accessor(primitive["attributes"][attribute])
        if shape:
            target = primitive["targets"][self.mesh["extras"]["targetNames"].index(shape)]
            values += self.accessor(target[attribute])
        return values[self.accessor(primitive["indices"]).reshape(-1, 3)]

    def image(self, reference):
        source = self.json["images"][self.json["textures"][reference["index"]]["source"]]
        return np.asarray(Image.open(io.BytesIO(self.view(source["bufferView"]))))

    def tracks(self):
        (animation,) = self.json["animations"]
        outputs = [self.accessor(sampler["output"]) for sampler in animation["samplers"]]
        return {tuple(c["target"].values()): outputs[c["sampler"]] for c in animation["channels"]}

    def world(self, node, key):
        local, nodes = np.eye(4), self.json["nodes"]
        local[:3, 3] = nodes[node].get("translation", 0)
        local[:3, :3] = Rotation.from_quat(nodes[node].get("rotation", (0, 0, 0, 1))).as_matrix()
        if (turns := self.tracks().get((node, "rotation"))) is not None:
            local[:3, :3] = Rotation.from_quat(turns[key]).as_matrix()
        parents = [k for k, other in enumerate(nodes) if node in other.get("children", ())]
        return self.world(parents[0], key) @ local if parents else local

    def played(self, material, key):
        """(T, 3, 3) corners, morphed and then skinned as the specification says."""
        nodes = self.json["nodes"]
        (face,) = (index for index, node in enumerate(nodes) if node.get("mesh") == 0)
        return self.played_node(face, key, self.primitives[material])

    def played_node(self, node, key, primitive=None):
        """The same for a node's primitive, by default its first."""
        mesh, (skin,) = self.json["meshes"][self.json["nodes"][node]["mesh"]], self.json["skins"]
        primitive = primitive or mesh["primitives"][0]
        points, joints, shares = (
            self.accessor(primitive["attributes"][name])
            for name in ("POSITION", "JOINTS_0", "WEIGHTS_0")
        )
        weights = self.tracks()[node, "weights"].reshape(-1, len(primitive["targets"]))[key]
        for weight, target in zip(weights, primitive["targets"], strict=True):
            points += weight * self.accessor(target["POSITION"])
        unbind = self.accessor(skin["inverseBindMatrices"]).reshape(-1, 4, 4).transpose(0, 2, 1)
        matrices = np.array([self.world(joint, key) for joint in skin["joints"]]) @ unbind
        moved = np.einsum(
            "nj,njab,nb->na", shares, matrices[joints], np.insert(points, 3, 1, axis=1)
        )
        return moved[self.accessor(primitive["indices"]).reshape(-1, 3), :3]
