// Loads a GLB as any page would, and tells what Babylon.js makes of it.
import { byMaterial, corners } from "./corners.js";

const canvas = Object.assign(document.createElement("canvas"), { width: 480, height: 600 });
document.body.append(canvas);
let engine, scene, meshes;

function run(src) {
  return new Promise((onload, onerror) =>
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror })),
  );
}

async function started() {
  await run("node_modules/babylonjs/babylon.js");
  await run("node_modules/babylonjs-loaders/babylon.glTF2FileLoader.min.js");
  return new BABYLON.Engine(canvas, true);
}

// Babylon's world is left-handed: its loader mirrors a glTF in X.
const mirrored = (x, y, z) => new BABYLON.Vector3(-x, y, z);

function targets({ morphTargetManager: manager }) {
  return Array.from({ length: manager.numTargets }, (_, index) => manager.getTarget(index));
}

// The corners after morphs and skinning, in glTF's space.
function posed() {
  for (const node of scene.transformNodes) node.computeWorldMatrix(true);
  for (const skeleton of scene.skeletons) skeleton.prepare(true);
  return byMaterial(meshes, (mesh) => {
    const [flat, world] = [mesh.getPositionData(true, true), mesh.computeWorldMatrix(true)];
    const points = Array.from({ length: mesh.getTotalVertices() }, (_, row) => {
      const point = BABYLON.Vector3.FromArray(flat, 3 * row);
      return mirrored(...BABYLON.Vector3.TransformCoordinates(point, world).asArray()).asArray();
    });
    return corners(points, mesh.getIndices());
  });
}

window.viewer = {
  async load(url) {
    engine ??= await started();
    scene?.dispose();
    scene = new BABYLON.Scene(engine);
    const camera = new BABYLON.TargetCamera("camera", mirrored(0.15, 0.02, 0.9), scene);
    Object.assign(camera, { fov: Math.PI / 9, minZ: 0.1, maxZ: 10 });
    camera.setTarget(mirrored(0, 0, 0.02));
    new BABYLON.DirectionalLight("sun", mirrored(0.5, -0.6, -1), scene).intensity = 2.2;
    new BABYLON.HemisphericLight("sky", mirrored(0, 1, 0), scene).intensity = 0.4;
    await BABYLON.AppendSceneAsync(url, scene);
    meshes = scene.meshes.filter((mesh) => mesh.getTotalVertices());
    return byMaterial(meshes, (mesh) => ({
      names: Object.fromEntries(targets(mesh).map(({ name }, index) => [name, index])),
      map: mesh.material.albedoTexture?.getSize().width,
      normalMap: Boolean(mesh.material.bumpTexture),
      transparent: mesh.material.needAlphaBlendingForMesh(mesh),
    }));
  },
  weigh(weights) {
    for (const target of meshes.flatMap(targets)) target.influence = weights[target.name] ?? 0;
    return posed();
  },
  play(seconds) {
    const [clip] = scene.animationGroups;
    clip.pause().goToFrame(seconds * clip.targetedAnimations[0].animation.framePerSecond);
    return posed();
  },
  async draw() {
    await scene.whenReadyAsync();
    scene.render();
    return canvas.toDataURL();
  },
};
