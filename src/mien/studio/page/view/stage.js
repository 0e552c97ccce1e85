// The picture. It is drawn only when something has changed, and a "draw" event follows.

import { one } from "../dom.js";
import { THREE } from "../three.js";
import { drawable } from "./drawables.js";
import { Lights } from "./lights.js";
import { Orbit } from "./orbit.js";
import { GpuHead, posingUniforms } from "./gpu_head.js";
import { Scan } from "./scan.js";
import { constants, material, uniformsOf } from "./shaders.js";

const SHARPEST = 2; // Pixels to a CSS pixel.

async function finished(gl) {
  const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
  gl.flush();
  while (fence && gl.getSyncParameter(fence, gl.SYNC_STATUS) === gl.UNSIGNALED) await new Promise((done) => setTimeout(done, 2));
  gl.deleteSync(fence);
}

export class Stage extends EventTarget {
  canvas = one("canvas");
  renderer = new THREE.WebGLRenderer({ canvas: this.canvas, depth: false });
  head = null;
  gpuHead = null;
  scan = null;
  /** Whether the view shows the "head" or the "bust". */
  extent = "bust";
  /** Whether an exact frame is on its way. */
  waiting = false;
  #scene = new THREE.Scene();
  // An sRGB target blends in linear light, as the renderer does.
  #picture = new THREE.WebGLRenderTarget(1, 1, { samples: 4, colorSpace: THREE.SRGBColorSpace, resolveDepthBuffer: false });
  #film;
  #lights;
  #shared;
  #due = false;
  #drawing = false;

  constructor(look) {
    super();
    Object.assign(constants, look.constants);
    const posing = posingUniforms();
    this.#lights = new Lights(look, posing);
    this.#shared = { ...posing, ...this.#lights.uniforms };
    this.#film = drawable(new THREE.PlaneGeometry(), material("film", uniformsOf({ map: this.#picture.texture, sides: [1, 1] })));
    this.orbit = new Orbit(this.canvas, look.distance, () => this.redraw());
    this.orbit.frame();
    this.renderer.setClearColor(0, 0);
    new ResizeObserver(() => this.redraw()).observe(this.canvas);
    this.canvas.addEventListener("webglcontextrestored", () => this.redraw());
  }

  setHead(head) {
    this.gpuHead?.dispose();
    [this.head, this.gpuHead] = [head, new GpuHead(head, this.#shared)];
    this.#scene.add(this.gpuHead.group);
  }

  /** The camera that frames what is shown of the head. */
  get home() {
    return this.head.cameras[this.extent];
  }

  setScan(scan) {
    this.scan?.dispose();
    this.scan = scan && new Scan(scan, this.#shared);
    if (scan) this.#scene.add(this.scan.group);
  }

  /** A view mode, or "marking" for the scan alone. */
  show(mode, opacity) {
    const alone = mode === "marking";
    if (this.gpuHead) this.gpuHead.group.visible = !alone;
    if (this.scan) this.scan.group.visible = alone || mode === "scan";
    this.gpuHead?.setMode(mode);
    this.gpuHead?.setExtent(this.extent);
    this.scan?.show({ alone, opacity });
    this.redraw();
  }

  redraw() {
    this.canvas.ariaBusy = "true";
    this.#due = true;
    if (!this.#drawing) this.#drawWhileDue();
  }

  /** One picture is finished before the next begins, so a slow GPU skips poses and never lags. */
  async #drawWhileDue() {
    this.#drawing = true;
    try {
      while (this.#due) {
        await new Promise(requestAnimationFrame);
        this.#draw();
        await finished(this.renderer.getContext());
      }
    } finally {
      this.#drawing = false;
    }
    this.canvas.ariaBusy = String(this.waiting);
  }

  #draw() {
    const { renderer, orbit, gpuHead } = this;
    this.#due = false;
    this.#fitCanvas();
    if (gpuHead?.group.visible) {
      gpuHead.relief.draw(renderer, orbit.camera);
      this.#lights.cast(renderer, this.#scene, orbit.camera, new THREE.Vector3(...this.home.target));
    }
    renderer.setRenderTarget(this.#picture);
    renderer.render(this.#scene, orbit.camera);
    renderer.setRenderTarget(null);
    renderer.render(this.#film, orbit.camera);
    this.dispatchEvent(new Event("draw"));
  }

  #fitCanvas() {
    const ratio = Math.min(devicePixelRatio, SHARPEST);
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight].map((side) => Math.max(Math.round(side * ratio), 1));
    if (width !== this.#picture.width || height !== this.#picture.height) {
      this.renderer.setSize(width, height, false);
      this.#picture.setSize(width, height);
    }
    this.#film.material.uniforms.sides.value = [width, height].map((side) => side / Math.max(width, height));
    this.orbit.focus(width / height);
    this.scan?.resize(height);
  }
}
