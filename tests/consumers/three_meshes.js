// Reads and poses the meshes of a three.js object, whichever copy of three.js made it.
import { byMaterial, corners } from "./corners.js";

const meshesOf = (root) => root.getObjectsByProperty("isMesh", true);

export function described(root) {
  return byMaterial(meshesOf(root), ({ morphTargetDictionary, material }) => ({
    names: morphTargetDictionary,
    map: material.map?.image.width,
    normalMap: Boolean(material.normalMap),
    transparent: material.transparent,
  }));
}

export function weigh(root, weights) {
  for (const mesh of meshesOf(root)) {
    for (const [name, index] of Object.entries(mesh.morphTargetDictionary)) {
      mesh.morphTargetInfluences[index] = weights[name] ?? 0;
    }
  }
}

// The corners after morphs and skinning, in the root's space.
export function posed(root) {
  root.updateWorldMatrix(true, false);
  root.updateMatrixWorld(true);
  const point = root.position.clone();
  return byMaterial(meshesOf(root), (mesh) => {
    const toRoot = root.matrixWorld.clone().invert().multiply(mesh.matrixWorld);
    const points = Array.from({ length: mesh.geometry.attributes.position.count }, (_, row) =>
      mesh.getVertexPosition(row, point).applyMatrix4(toRoot).toArray(),
    );
    return corners(points, mesh.geometry.index.array);
  });
}
