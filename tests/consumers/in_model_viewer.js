// Loads a GLB in <model-viewer>, and tells what it makes of it.
import "./node_modules/@google/model-viewer/dist/model-viewer.min.js";
import { described, posed, weigh } from "./three_meshes.js";

// It stays unrevealed until a picture is wanted, as drawing without a GPU is slow.
const TAG = `<model-viewer style="width: 480px; height: 600px" loading="eager" reveal="manual"
  camera-target="0m 0m 0.02m" camera-orbit="10deg 89deg 0.9m" min-camera-orbit="auto auto 0.1m"
  field-of-view="20deg"></model-viewer>`;
let element;

// The element has no public way to a shape's weight or a vertex, so this reaches inside it.
const scene = () =>
  element[Object.getOwnPropertySymbols(element).find((key) => key.description === "scene")];

window.viewer = {
  async load(url) {
    document.body.innerHTML = TAG;
    element = document.querySelector("model-viewer");
    await new Promise((resolve, reject) => {
      element.addEventListener("load", resolve);
      element.addEventListener("error", ({ detail }) => reject(detail.sourceError));
      element.src = url;
    });
    element.jumpCameraToGoal();
    return described(scene().model);
  },
  weigh(weights) {
    weigh(scene().model, weights);
    return posed(scene().model);
  },
  async play(seconds) {
    await element.updateComplete;
    element.play({ repetitions: 1 });
    element.pause();
    element.currentTime = seconds;
    return posed(scene().model);
  },
  async draw() {
    element.dismissPoster();
    while (!element.modelIsVisible) await new Promise(requestAnimationFrame);
    scene().queueRender();
    for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame);
    return element.toDataURL();
  },
};
