// The studio's three lights, which move with the camera, and their shadow maps.

import { THREE } from "../three.js";
import { constants, material, uniformsOf } from "./shaders.js";

export const OCCLUDERS = 1; // The layer of all that casts a shadow.
const MAP_SIDE = 512; // Texels: three quarters of a metre at the finest, which holds a bust.
const NOTHING = new THREE.Color(-0.6, 0, 0); // A height below any part of a bust.
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

function spiral({ taps, spread, texel }) {
  return Array.from({ length: taps }, (_, k) => {
    const reach = (spread / texel) * ((k + 1.5) / (taps + 0.5)) ** 1.3;
    return new THREE.Vector2(Math.cos(k * GOLDEN_ANGLE), Math.sin(k * GOLDEN_ANGLE)).multiplyScalar(reach).round();
  });
}

function aimed(light, firstTap) {
  const direction = new THREE.Vector3(...light.direction).normalize();
  const right = new THREE.Vector3(direction.z, 0, -direction.x).normalize();
  const axes = new THREE.Matrix3(...right, ...direction.clone().cross(right), ...direction);
  return { ...light, direction, axes, firstTap, tapCount: light.taps };
}

export class Lights {
  #maps;
  #casting;

  /** `posing` are the uniforms of posing.glsl. */
  constructor(look, posing) {
    const taps = [];
    const lights = look.lights.map((light) => aimed(light, taps.push(...spiral(light)) - light.taps));
    Object.assign(constants, { MAP_SIDE, TAP_COUNT: String(taps.length) });
    const format = { type: THREE.HalfFloatType, format: THREE.RedFormat };
    this.#maps = lights.map(() => new THREE.WebGLRenderTarget(MAP_SIDE, MAP_SIDE, format));
    this.uniforms = uniformsOf({
      lights,
      taps,
      heights: this.#maps.map((map) => map.texture),
      centre: new THREE.Vector3(),
      panels: look.panels.map(([x, y, z, radius]) => new THREE.Vector4(x, y, z, 0).normalize().setW(1 - Math.cos(radius))),
      panelLight: look.panels.map((panel) => panel[4]),
    });
    this.#casting = material("height", { ...posing, centre: this.uniforms.centre, ...uniformsOf({ axes: null, reach: 0 }) }, { side: THREE.DoubleSide });
  }

  cast(renderer, scene, camera, middle) {
    this.uniforms.centre.value.copy(middle).applyMatrix4(camera.matrixWorldInverse);
    scene.overrideMaterial = this.#casting;
    camera.layers.set(OCCLUDERS);
    this.uniforms.lights.value.forEach((light, index) => {
      this.#casting.uniforms.axes.value = light.axes;
      this.#casting.uniforms.reach.value = (light.texel * MAP_SIDE) / 2;
      renderer.setRenderTarget(this.#maps[index]);
      renderer.setClearColor(NOTHING, 1);
      renderer.render(scene, camera);
    });
    renderer.setClearColor(0, 0);
    camera.layers.set(0);
    scene.overrideMaterial = null;
  }
}
