// The server's arrays as three.js objects.

import { THREE } from "../three.js";
import { uniformsOf } from "./shaders.js";

const WIDTHS = { position: 3, normal: 3, uv: 2, tint: 3, absorbed: 4, chart: 3, beneath: 3, parents: 3, shares: 3, piece: 1, joints: 4, weights: 4 };
const PLAIN = { scatter: 0, gloss: 0.6, enclosure: 0, contact: 1 };

export function geometryOf(arrays) {
  const geometry = new THREE.BufferGeometry();
  for (const [name, width] of Object.entries(WIDTHS)) {
    if (arrays[name]) geometry.setAttribute(name, new THREE.BufferAttribute(arrays[name], width, ["tint", "absorbed"].includes(name)));
  }
  if (arrays.index) geometry.setIndex(new THREE.BufferAttribute(arrays.index, 1));
  return geometry;
}

export function textureOf(image, wrap = THREE.ClampToEdgeWrapping) {
  if (!image) return null;
  return Object.assign(new THREE.DataTexture(image.pixels, ...image.size), {
    colorSpace: THREE.SRGBColorSpace,
    generateMipmaps: true,
    minFilter: THREE.LinearMipmapLinearFilter,
    magFilter: THREE.LinearFilter,
    wrapS: wrap,
    wrapT: wrap,
    needsUpdate: true,
  });
}

/** The uniforms of surface.glsl that are one mesh's own. */
export function surfaceUniforms(values) {
  const off = { natural: false, mapped: false, tinted: false, engraved: false, wrinkled: false, flatness: 0, roughnessMapped: false };
  return uniformsOf({ ...off, color: [1, 1, 1, 1], map: null, roughness: 0.6, roughnessMap: null, cutoff: -1, twoSided: false, finish: PLAIN, opacity: 1, ...values });
}

/** An object that is always drawn, as only its shader knows where it is. */
export function drawable(geometry, material, renderOrder = 0, Kind = THREE.Mesh) {
  return Object.assign(new Kind(geometry, material), { frustumCulled: false, renderOrder });
}

export function discard(group) {
  group?.removeFromParent();
  group?.traverse(({ geometry, material }) => {
    geometry?.dispose();
    material?.uniforms.map?.value?.dispose();
    material?.uniforms.roughnessMap?.value?.dispose();
    material?.dispose();
  });
}
