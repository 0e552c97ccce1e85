// The camera: the renderer's portrait lens, moved by mouse, touch or keys.

import { OrbitControls, THREE } from "../three.js";

const { degToRad, radToDeg } = THREE.MathUtils;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOMS = { "+": 0.85, "=": 0.85, "-": 1 / 0.85 };
const KEY_DEGREES = 7.5;
const KEY_PAN = 0.003; // Of the distance: about a hundredth of the picture.

export class Orbit {
  camera = new THREE.PerspectiveCamera();
  #lens;
  #home = { target: [0, 0, 0], field: 0.32 };

  /** `lens` is the distance at which the picture's shorter side spans 1. */
  constructor(canvas, lens, moved) {
    this.#lens = lens;
    this.controls = Object.assign(new OrbitControls(this.camera, canvas), { zoomToCursor: true, minDistance: 0.02, maxDistance: 20 });
    this.controls.addEventListener("change", moved);
    canvas.addEventListener("keydown", (event) => this.#press(event) && event.preventDefault());
  }

  /** Yaw and pitch in degrees. */
  get view() {
    return [radToDeg(this.controls.getAzimuthalAngle()), 90 - radToDeg(this.controls.getPolarAngle())];
  }

  frame(home = this.#home, view = [0, 0]) {
    this.#home = home;
    this.controls.target.set(...home.target);
    this.#look(view, this.#lens * home.field);
  }

  /** Fit the lens to the picture, and its depth to the distance. */
  focus(aspect) {
    const fov = radToDeg(2 * Math.atan(0.5 / this.#lens / Math.min(aspect, 1)));
    const distance = this.controls.getDistance();
    Object.assign(this.camera, { aspect, fov, near: distance / 10, far: distance + 10 });
    this.camera.updateProjectionMatrix();
    this.camera.updateMatrixWorld();
  }

  #look([yaw, pitch], distance) {
    const polar = THREE.MathUtils.clamp(90 - pitch, 1, 179);
    this.camera.position.setFromSphericalCoords(distance, degToRad(polar), degToRad(yaw)).add(this.controls.target);
    this.controls.update();
  }

  #press({ key, shiftKey, ctrlKey, metaKey, altKey }) {
    if (ctrlKey || metaKey || altKey || !(key in ARROWS || key in ZOOMS || key === "Home")) return false;
    const [[yaw, pitch], distance, [x, y]] = [this.view, this.controls.getDistance(), ARROWS[key] ?? [0, 0]];
    const turn = shiftKey ? 0 : KEY_DEGREES;
    if (shiftKey) this.controls.target.add(new THREE.Vector3(x, y, 0).multiplyScalar(KEY_PAN * distance).applyQuaternion(this.camera.quaternion));
    if (key === "Home") this.frame();
    else this.#look([yaw + turn * x, pitch + turn * y], distance * (ZOOMS[key] ?? 1));
    return true;
  }
}
