// The scan: alone, to be marked, or laid over the fit like tracing paper.

import { THREE } from "../three.js";
import { discard, drawable, geometryOf, surfaceUniforms, textureOf } from "./drawables.js";
import { OVER, constants, material, uniformsOf } from "./shaders.js";

const CROP = 0.2; // Metres about the head. A room behind it would hide the fit.
const BLUE_CLAY = [0.2, 0.36, 0.56]; // Over the fit, a scan with no colour must differ from it.
const DISC = 1.1; // A point's radius, in spacings, that leaves no holes.
const AFTER_THE_HEAD = 10;

export class Scan {
  group = Object.assign(new THREE.Group(), { matrixAutoUpdate: false });
  #uniforms = uniformsOf({ opacity: 1, crop: 0, pointSize: 0 });
  #pieces = [];
  #uncoloured = [];
  #spacing;

  constructor({ pieces }, shared) {
    this.#spacing = pieces[0].spacing ?? 0;
    for (const piece of pieces) this.#add(piece, shared);
    // With the head's depth cleared and its own laid down first, only the scan's nearest side shows.
    this.group.children[0].renderOrder -= 1;
    this.group.children[0].onBeforeRender = (renderer) => {
      renderer.state.buffers.depth.setMask(true);
      renderer.clearDepth();
    };
  }

  /** Put it in head space by a row-major matrix. */
  place(matrix) {
    this.group.matrix.set(...matrix);
    this.group.updateMatrixWorld(true);
  }

  /** Turn it about a direction through a point. */
  turn(axis, through, angle) {
    const turn = new THREE.Matrix4().makeRotationAxis(axis, angle);
    this.group.matrix.premultiply(turn.setPosition(through.clone().sub(through.clone().applyMatrix4(turn))));
    this.group.updateMatrixWorld(true);
  }

  show({ alone, opacity }) {
    this.#uniforms.opacity.value = alone ? 1 : opacity;
    this.#uniforms.crop.value = alone ? 1e9 : CROP;
    for (const color of this.#uncoloured) color.value = [...(alone ? constants.CLAY : BLUE_CLAY), 1];
  }

  resize(pixelsHigh) {
    this.#uniforms.pointSize.value = DISC * this.#spacing * pixelsHigh;
  }

  /** Where a ray first meets it, in its own coordinates. */
  pick(raycaster) {
    raycaster.params.Points.threshold = DISC * this.#spacing * this.group.matrix.getMaxScaleOnAxis();
    const [hit] = raycaster.intersectObjects(this.#pieces);
    return hit && this.group.worldToLocal(hit.point);
  }

  dispose() {
    discard(this.group);
  }

  #add(piece, shared) {
    const own = { map: textureOf(piece.texture, THREE.RepeatWrapping), mapped: Boolean(piece.texture), tinted: Boolean(piece.tint) };
    const uniforms = { ...shared, ...surfaceUniforms(own), ...this.#uniforms };
    if (!own.mapped && !own.tinted) this.#uncoloured.push(uniforms.color);
    const [Kind, flags] = piece.index ? [THREE.Mesh, ["STILL"]] : [THREE.Points, ["STILL", "POINTS"]];
    const options = { ...OVER, flags, side: THREE.DoubleSide, forceSinglePass: true };
    const geometry = geometryOf(piece);
    const depth = material("surface", uniforms, { ...options, depthWrite: true, colorWrite: false });
    this.#pieces.push(drawable(geometry, material("surface", uniforms, options), AFTER_THE_HEAD + 1, Kind));
    this.group.add(drawable(geometry, depth, AFTER_THE_HEAD, Kind), this.#pieces.at(-1));
  }
}
