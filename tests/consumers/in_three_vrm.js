// Loads a VRM as an avatar page would, and tells what three-vrm makes of it.
import { posed } from "./three_meshes.js";

const imports = {
  three: "/node_modules/three/build/three.module.js",
  "three/addons/": "/node_modules/three/examples/jsm/",
  "@pixiv/three-vrm": "/node_modules/@pixiv/three-vrm/lib/three-vrm.module.js",
};
const map = Object.assign(document.createElement("script"), { type: "importmap" });
map.textContent = JSON.stringify({ imports });
document.head.append(map);

let THREE, vrm, scene, renderer;
const placeOf = (bone) => vrm.humanoid.getRawBoneNode(bone).getWorldPosition(new THREE.Vector3());

window.viewer = {
  async load(url) {
    THREE = await import("three");
    const { GLTFLoader } = await import("three/addons/loaders/GLTFLoader.js");
    const { VRMLoaderPlugin, VRMMetaLoaderPlugin, VRMUtils } = await import("@pixiv/three-vrm");
    const loader = new GLTFLoader().register((parser) => {
      const metaPlugin = new VRMMetaLoaderPlugin(parser, { needThumbnailImage: true });
      return new VRMLoaderPlugin(parser, { metaPlugin });
    });
    vrm = (await loader.loadAsync(url)).userData.vrm;
    VRMUtils.rotateVRM0(vrm);
    const sun = new THREE.DirectionalLight(0xffffff, 2.2);
    sun.position.set(-0.5, 0.6, 1);
    const sky = new THREE.HemisphereLight(0xffffff, 0x554444, 1.2);
    scene = new THREE.Scene().add(vrm.scene, sun, sky);
    scene.background = new THREE.Color(0x505860);
    scene.updateMatrixWorld(true);
    const thumbnail = vrm.meta.thumbnailImage ?? vrm.meta.texture.image;
    const bones = Object.keys(vrm.humanoid.humanBones);
    return {
      version: vrm.meta.metaVersion,
      thumbnail: [thumbnail.width, thumbnail.height],
      expressions: Object.keys(vrm.expressionManager.expressionMap),
      bones: Object.fromEntries(bones.map((bone) => [bone, placeOf(bone).toArray()])),
      viewpoint: vrm.lookAt.getLookAtWorldPosition(new THREE.Vector3()).toArray(),
    };
  },
  // Sets expressions, a point to look at and the Euler angles of bones. The rest is at rest.
  set({ expressions = {}, target, turns = {} }) {
    vrm.expressionManager.resetValues();
    vrm.humanoid.resetNormalizedPose();
    vrm.lookAt.reset();
    for (const [name, weight] of Object.entries(expressions)) {
      vrm.expressionManager.setValue(name, weight);
    }
    for (const [bone, angles] of Object.entries(turns)) {
      vrm.humanoid.getNormalizedBoneNode(bone).rotation.set(...angles);
    }
    vrm.humanoid.update();
    if (target) vrm.lookAt.lookAt(new THREE.Vector3(...target));
    vrm.update(0);
  },
  pose(settings) {
    this.set(settings);
    return posed(scene);
  },
  draw({ side, distance }) {
    renderer ??= new THREE.WebGLRenderer({ antialias: true });
    renderer.setSize(side, side);
    const camera = new THREE.PerspectiveCamera(20, 1, 0.1, 10);
    const centre = placeOf("leftEye").lerp(placeOf("rightEye"), 0.5);
    centre.y -= 0.05 * distance;
    camera.position.set(0, 0.03, 1).multiplyScalar(distance).add(centre);
    camera.lookAt(centre);
    renderer.render(scene, camera);
    return renderer.domElement.toDataURL();
  },
};
