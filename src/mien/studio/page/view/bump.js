// The wrinkles of a frame, added up in one texture over the skin's flat chart.

import { THREE } from "../three.js";
import { discard, drawable } from "./drawables.js";
import { blends, material, uniformsOf } from "./shaders.js";

const SIDE = 1024;
const BORDER = 4; // Millimetres of smooth skin, which the texture's edge repeats outwards.
const SMOOTH = { minFilter: THREE.LinearFilter, magFilter: THREE.LinearFilter, type: THREE.HalfFloatType };

export class Relief {
  #sum = new THREE.WebGLRenderTarget(SIDE, SIDE, {
    ...SMOOTH,
    minFilter: THREE.LinearMipmapLinearFilter,
    generateMipmaps: true,
    depthBuffer: false,
  });
  #scene = new THREE.Scene();
  #tiles = new Map();
  #bounds = new THREE.Box2();
  #drawn = "";
  #wanted = "";
  uniforms = uniformsOf({ relief: null, reliefBox: new THREE.Vector4(), wrinkled: false });

  /** Each layer has an `id`, a `weight`, and the first time that it shows, its `tile`. */
  set(layers) {
    for (const mesh of this.#tiles.values()) mesh.visible = false;
    for (const { id, weight, tile } of layers) {
      if (tile) this.#tiles.set(id, this.#add(tile));
      this.#tiles.get(id).visible = true;
      this.#tiles.get(id).material.uniforms.weight.value = weight;
    }
    this.#wanted = layers.map(({ id, weight }) => [id, weight]).join();
    this.uniforms.wrinkled.value = layers.length > 0;
  }

  draw(renderer, camera) {
    if (!this.#wanted || this.#wanted === this.#drawn) return;
    renderer.setRenderTarget(this.#sum);
    renderer.render(this.#scene, camera);
    this.uniforms.relief.value = this.#sum.texture;
    this.#drawn = this.#wanted;
  }

  dispose() {
    discard(this.#scene);
    this.#sum.dispose();
  }

  #add({ corner, step, size, texels }) {
    const map = Object.assign(new THREE.DataTexture(texels, ...size), SMOOTH, { needsUpdate: true });
    const low = new THREE.Vector2(...corner).subScalar(step / 2);
    const extent = new THREE.Vector2(...size).multiplyScalar(step);
    const { reliefBox } = this.uniforms;
    this.#bounds.union(new THREE.Box2(low.clone(), low.clone().add(extent)).expandByScalar(BORDER));
    reliefBox.value.set(...this.#bounds.min, ...this.#bounds.getSize(new THREE.Vector2()));
    const uniforms = { reliefBox, ...uniformsOf({ map, weight: 0, box: [...low, ...extent] }) };
    const mesh = drawable(new THREE.PlaneGeometry(), material("tile", uniforms, blends(THREE.OneFactor, THREE.OneFactor)));
    this.#scene.add(mesh);
    return mesh;
  }
}
