// Loads a GLB as any page would, and tells what three.js makes of it.
import { GLTFLoader, THREE } from "./three.js";
import { described, posed, weigh } from "./three_meshes.js";

const renderer = new THREE.WebGLRenderer();
renderer.setSize(480, 600);
document.body.append(renderer.domElement);
const camera = new THREE.PerspectiveCamera(20, 480 / 600, 0.1, 10);
camera.position.set(0.15, 0.02, 0.9);
camera.lookAt(0, 0, 0.02);
const sun = new THREE.DirectionalLight(0xffffff, 2.2);
sun.position.set(-0.5, 0.6, 1);
let gltf;

window.viewer = {
  async load(url) {
    gltf = await new GLTFLoader().loadAsync(url);
    gltf.scene.add(sun, new THREE.HemisphereLight(0xffffff, 0x554444, 1.2));
    return described(gltf.scene);
  },
  weigh(weights) {
    weigh(gltf.scene, weights);
    return posed(gltf.scene);
  },
  play(seconds) {
    const mixer = new THREE.AnimationMixer(gltf.scene);
    const action = mixer.clipAction(gltf.animations[0]).setLoop(THREE.LoopOnce);
    action.clampWhenFinished = true;
    action.play();
    mixer.update(seconds);
    return posed(gltf.scene);
  },
  draw() {
    renderer.render(gltf.scene, camera);
    return renderer.domElement.toDataURL();
  },
};
