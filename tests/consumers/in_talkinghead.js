// Shows a file in TalkingHead, on a clock of the test's own, so that no result depends on speed.

const imports = {
  three: "/node_modules/three/build/three.module.js",
  "three/addons/": "/node_modules/three/examples/jsm/",
};
const map = Object.assign(document.createElement("script"), { type: "importmap" });
map.textContent = JSON.stringify({ imports });
document.head.append(map);

const STEP = 1000 / 30;
let head, THREE, draw;

let seed = 1; // Its idle moves are random.
Math.random = () => (seed = (seed * 16807) % 2147483647) / 2147483647;

function step() {
  head.animate(head.animTimeLast + STEP + 0.01);
}

window.viewer = {
  async load({ url, size }) {
    THREE = await import("three");
    const { TalkingHead } = await import(
      "/node_modules/@met4citizen/talkinghead/modules/talkinghead.mjs"
    );
    const node = document.body.appendChild(document.createElement("div"));
    node.style.cssText = `width: ${size}px; height: ${size}px`;
    window.requestAnimationFrame = () => 0;
    head = new TalkingHead(node, { lipsyncModules: [], cameraView: "head" });
    draw = () => head.renderer.render(head.scene, head.camera);
    head.render = () => {};
    await head.showAvatar({ url });
    head.animTimeLast = 0;
  },

  // Lets time pass, and returns the given shapes' weights in the mesh at each step.
  run({ seconds, shapes = [] }) {
    const { morphTargetDictionary: index, morphTargetInfluences: weights } = head.morphs[0];
    return Array.from({ length: (1000 * seconds) / STEP }, () => {
      step();
      return shapes.map((name) => weights[index[name]]);
    });
  },

  call([method, ...values]) {
    head[method](...values);
  },

  pose(name) {
    head.setPoseFromTemplate(head.poseTemplates[name], 500);
  },

  // Starts to speak a tone, with one viseme all through it.
  async speak({ viseme, seconds }) {
    const audio = head.audioCtx.createBuffer(1, 22050 * seconds, 22050);
    audio.getChannelData(0).forEach((_, k, samples) => (samples[k] = 0.1 * Math.sin(k / 10)));
    const times = { wtimes: [0], wdurations: [1000 * seconds] };
    const visemes = { visemes: [viseme], vtimes: [0], vdurations: [1000 * seconds] };
    await head.audioCtx.resume();
    head.speakAudio({ audio, words: ["ah"], ...times, ...visemes });
    while (!head.animQueue.some((it) => it.template.name === "viseme")) {
      await new Promise((done) => setTimeout(done, 10));
    }
  },

  // Degrees between each pupil's line of sight, as the mesh has it, and its line to the camera.
  gaze() {
    draw();
    const eyes = head.morphs.find((mesh) => mesh.material.name === "eyes");
    const { position } = eyes.geometry.attributes;
    return ["LeftEye", "RightEye"].map((name) => {
      const bone = eyes.skeleton.getBoneByName(name);
      const joint = eyes.skeleton.bones.indexOf(bone);
      const rest = eyes.skeleton.boneInverses[joint];
      const ahead = (k) => new THREE.Vector3().fromBufferAttribute(position, k).applyMatrix4(rest);
      const rows = Array.from({ length: position.count }, (_, k) => k);
      const front = rows.filter((k) => ahead(k).normalize().z > 0.8);
      const centre = bone.getWorldPosition(new THREE.Vector3());
      const sight = new THREE.Vector3();
      for (const k of front) sight.add(eyes.getVertexPosition(k, new THREE.Vector3())).sub(centre);
      return (180 / Math.PI) * sight.angleTo(head.camera.position.clone().sub(centre));
    });
  },

  // A PNG, and each bone's place in the world and in that picture.
  picture() {
    draw();
    const canvas = head.renderer.domElement;
    const bones = {};
    for (const bone of head.morphs[0].skeleton.bones) {
      const place = bone.getWorldPosition(new THREE.Vector3());
      const { x, y } = place.clone().project(head.camera);
      const pixel = [((1 + x) * canvas.width) / 2, ((1 - y) * canvas.height) / 2];
      bones[bone.name] = { place: place.toArray(), pixel };
    }
    return { png: canvas.toDataURL().split(",")[1], bones };
  },
};
