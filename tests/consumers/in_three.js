// Loads a GLB as any page would, and tells what three.js makes of it.
import { GLTFLoader, THREE } from "./three.js";

const renderer = new THREE.WebGLRenderer();
renderer.setSize(480, 600);
document.body.append(renderer.domElement);
const camera = new THREE.PerspectiveCamera(20, 480 / 600, 0.1, 10);
camera.position.set(0.15, 0.02, 0.9);
camera.lookAt(0, 0, 0.02);
const sun = new THREE.DirectionalLight(0xffffff, 2.2);
sun.position.set(-0.5, 0.6, 1);
let gltf, meshes;

function each(describe) {
  return Object.fromEntries(meshes.map((mesh) => [mesh.material.name, describe(mesh)]));
}

// Each triangle's corners in the world, after morphs and skinning, as float32 in base 64.
function corners(mesh) {
  const point = new THREE.Vector3();
  const rows = mesh.geometry.index.array;
  const points = Array.from({ length: mesh.geometry.attributes.position.count }, (_, row) =>
    mesh.localToWorld(mesh.getVertexPosition(row, point)).toArray(),
  );
  const flat = new Float32Array(3 * rows.length);
  rows.forEach((row, corner) => flat.set(points[row], 3 * corner));
  const bytes = new Uint8Array(flat.buffer);
  let text = "";
  for (let start = 0; start < bytes.length; start += 8192) {
    text += String.fromCharCode(...bytes.subarray(start, start + 8192));
  }
  return btoa(text);
}

function posed() {
  gltf.scene.updateMatrixWorld(true);
  return each(corners);
}

window.viewer = {
  async load(url) {
    gltf = await new GLTFLoader().loadAsync(url);
    meshes = gltf.scene.getObjectsByProperty("isMesh", true);
    gltf.scene.add(sun, new THREE.HemisphereLight(0xffffff, 0x554444, 1.2));
    return each(({ morphTargetDictionary, material }) => ({
      names: morphTargetDictionary,
      map: material.map?.image.width,
      normalMap: Boolean(material.normalMap),
      transparent: material.transparent,
    }));
  },
  weigh(weights) {
    for (const mesh of meshes) {
      for (const [name, index] of Object.entries(mesh.morphTargetDictionary)) {
        mesh.morphTargetInfluences[index] = weights[name] ?? 0;
      }
    }
    return posed();
  },
  play(seconds) {
    const mixer = new THREE.AnimationMixer(gltf.scene);
    const action = mixer.clipAction(gltf.animations[0]).setLoop(THREE.LoopOnce);
    action.clampWhenFinished = true;
    action.play();
    mixer.update(seconds);
    return posed();
  },
  draw() {
    renderer.render(gltf.scene, camera);
    return renderer.domElement.toDataURL();
  },
};
