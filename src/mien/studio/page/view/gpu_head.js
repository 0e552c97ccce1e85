// The head: it holds the server's last exact frame, and leans from there towards a newer pose vector.

import { THREE } from "../three.js";
import { discard, drawable, geometryOf, surfaceUniforms, textureOf } from "./drawables.js";
import { OCCLUDERS } from "./lights.js";
import { Relief } from "./bump.js";
import { OVER, blends, constants, material, uniformsOf } from "./shaders.js";

const LEAST_CHANGE = 1e-4;
const TERRACOTTA = [0.37, 0.29, 0.235];
const CLAY_ROUGHNESS = 0.48; // Glossier than skin, as highlights bring out the form.
const PLASTER = [0.56, 0.55, 0.53];
const LASH_ANISOTROPY = 8; // Lashes are seen almost edge on.
const LAST = Number.MAX_SAFE_INTEGER; // In the draw order.
const MOTION_TEXELS = 8; // Two matrices a joint.

/** The uniforms of posing.glsl. */
export function posingUniforms() {
  const changes = new Float32Array(2 * constants.MOST_CHANGES);
  return uniformsOf({ shapes: null, shapeStarts: null, motions: null, turning: false, changeCount: 0, changes });
}

function shapeTexture(table) {
  const width = Number(constants.SHAPES_WIDTH);
  const height = Math.ceil(table.length / 4 / width) || 1;
  const texels = new Uint16Array(4 * width * height);
  texels.set(table);
  return Object.assign(new THREE.DataTexture(texels, width, height), { type: THREE.HalfFloatType, needsUpdate: true });
}

function floatTexture(values, width, format) {
  const height = values.length / width / (format === THREE.RedFormat ? 1 : 4);
  return Object.assign(new THREE.DataTexture(values, width, height, format, THREE.FloatType), { needsUpdate: true });
}

function turnAbout(pivot, rotationVector) {
  const axis = new THREE.Vector3(...rotationVector);
  const angle = axis.length();
  const turn = new THREE.Matrix4().makeRotationAxis(axis.normalize(), angle);
  return turn.setPosition(new THREE.Vector3(...pivot).sub(new THREE.Vector3(...pivot).applyMatrix4(turn)));
}

export class GpuHead {
  group = new THREE.Group();
  relief = new Relief();
  #head;
  #shared;
  #held;
  #wires;
  #water;

  /** `shared` are the uniforms of the pose and the lights. */
  constructor(head, shared) {
    [this.#head, this.#shared] = [head, shared];
    shared.shapes.value = shapeTexture(head.shapes);
    shared.shapeStarts.value = head.shapeCount ? floatTexture(head.shapeStarts, head.shapeCount, THREE.RedFormat) : null;
    shared.motions.value = floatTexture(new Float32Array(4 * MOTION_TEXELS * head.pivots.length), MOTION_TEXELS, THREE.RGBAFormat);
    this.meshes = head.meshes.map((entry) => this.#mesh(entry));
    this.#wires = this.#wiresOn(head.meshes.findIndex((entry) => entry.wires));
    this.#water = this.#waterPasses(head.water);
    this.group.add(...this.meshes, this.#wires, ...this.#water);
    this.#held = new Float32Array(head.shapeCount + 3 * head.pivots.length);
    this.lean(this.#held);
  }

  hold({ poseVector, meshes, wrinkles, water }) {
    this.#held = poseVector;
    meshes.forEach((arrays, index) => {
      const { geometry } = this.meshes[index];
      for (const [name, attribute] of Object.entries(geometryOf(arrays).attributes)) {
        if (geometry.hasAttribute(name)) geometry.attributes[name].set(attribute.array).needsUpdate = true;
        else geometry.setAttribute(name, attribute);
      }
      if (!arrays.absorbed) geometry.deleteAttribute("absorbed");
    });
    this.relief.set(wrinkles);
    this.#water[0].geometry.dispose();
    const geometry = geometryOf(water ?? {});
    for (const pass of this.#water) Object.assign(pass, { geometry, visible: Boolean(water) });
  }

  /** Of the shapes whose weights differ from those held, the GPU takes the ones that differ most. */
  lean(poseVector) {
    const [shared, count] = [this.#shared, this.#head.shapeCount];
    const changes = Array.from(poseVector.subarray(0, count), (weight, shape) => [shape, weight - this.#held[shape]])
      .filter(([, change]) => Math.abs(change) > LEAST_CHANGE)
      .sort((first, second) => Math.abs(second[1]) - Math.abs(first[1]))
      .slice(0, Number(constants.MOST_CHANGES));
    shared.changes.value.set(changes.flat());
    shared.changeCount.value = changes.length;
    shared.turning.value = poseVector.some((value, at) => at >= count && value !== this.#held[at]);
    [this.#held, poseVector].forEach((each, column) => {
      this.#motions(each).forEach((motion, joint) => motion.toArray(shared.motions.value.image.data, 4 * MOTION_TEXELS * joint + 16 * column));
    });
    shared.motions.value.needsUpdate = true;
  }

  /** Show the meshes of the "head" or the "bust". Most belong to both. */
  setExtent(extent) {
    this.#head.meshes.forEach((entry, index) => (this.meshes[index].visible = (entry.extent ?? extent) === extent));
  }

  setMode(mode) {
    this.#wires.visible = mode === "wireframe";
    this.#head.meshes.forEach(({ material: own, tint }, index) => {
      const { color, mapped, tinted, flatness, roughness, roughnessMapped, engraved } = this.meshes[index].material.uniforms;
      const natural = mode === "texture" || own.translucent;
      this.meshes[index].material.uniforms.natural.value = natural;
      tinted.value = mode === "error" && Boolean(tint);
      engraved.value = !natural && own.finish.coated;
      mapped.value = (natural || engraved.value) && Boolean(own.texture);
      flatness.value = tinted.value ? 0.25 : 0;
      roughness.value = natural ? own.roughness : CLAY_ROUGHNESS;
      roughnessMapped.value = natural && Boolean(own.roughnessMap);
      const plain = tinted.value ? [1, 1, 1] : mode === "wireframe" ? PLASTER : TERRACOTTA;
      color.value = natural ? own.color : [...plain, 1];
    });
  }

  dispose() {
    discard(this.group);
    this.relief.dispose();
    for (const name of ["shapes", "shapeStarts", "motions"]) this.#shared[name].value?.dispose();
  }

  #motions(poseVector) {
    const { pivots, jointParents, shapeCount } = this.#head;
    const motions = pivots.map((pivot, joint) => turnAbout(pivot, poseVector.subarray(shapeCount + 3 * joint).subarray(0, 3)));
    jointParents.forEach((parent, joint) => parent >= 0 && motions[joint].premultiply(motions[parent]));
    return motions;
  }

  #mesh(entry) {
    const { texture, finish, translucent, doubleSided, drawOrder, alphaCutoff } = entry.material;
    const map = textureOf(texture);
    if (map && translucent) map.anisotropy = LASH_ANISOTROPY;
    const roughnessMap = textureOf(entry.material.roughnessMap);
    if (roughnessMap) roughnessMap.colorSpace = THREE.NoColorSpace;
    const own = { map, finish, roughnessMap, cutoff: alphaCutoff ?? -1, twoSided: doubleSided && !translucent };
    const uniforms = { ...this.#shared, ...surfaceUniforms(own), ...(entry.chart && this.relief.uniforms) };
    const options = { side: doubleSided ? THREE.DoubleSide : THREE.FrontSide, ...(translucent && OVER) };
    const mesh = drawable(geometryOf(entry), material("surface", uniforms, options), drawOrder);
    if (!translucent) mesh.layers.enable(OCCLUDERS);
    return Object.assign(mesh, { name: entry.name });
  }

  #wiresOn(skin) {
    const geometry = geometryOf({ index: this.#head.meshes[skin].wires });
    Object.assign(geometry.attributes, this.meshes[skin].geometry.attributes);
    return drawable(geometry, material("wire", this.#shared, OVER), LAST, THREE.LineSegments);
  }

  #waterPasses({ color, roughness, finish, drawOrder }) {
    const uniforms = { ...this.#shared, ...uniformsOf({ color, roughness, finish }) };
    const wetness = material("water", uniforms, { flags: ["WATER"], ...blends(THREE.DstColorFactor, THREE.SrcColorFactor) });
    const shine = material("water", uniforms, { flags: ["WATER", "SHINE"], ...OVER });
    const passes = [drawable(geometryOf({}), wetness, drawOrder), drawable(geometryOf({}), shine, drawOrder + 0.5)];
    return passes.map((pass) => Object.assign(pass, { visible: false }));
  }
}
