// The GLSL files as materials. A file holds both stages, and the vertex stage has VERTEX defined.

import { THREE } from "../three.js";

const FILES = ["film", "height", "lit", "posing", "shading", "surface", "tile", "vertex", "water", "wire"];
const sources = new Map();

/** Constants that every shader sees. Floats and colours come as numbers and arrays, integers as text. */
export const constants = { MOST_CHANGES: "24", SHAPES_WIDTH: "2048" };

export const blends = (source, target) => ({
  transparent: true,
  depthWrite: false,
  blending: THREE.CustomBlending,
  blendSrc: source,
  blendDst: target,
});
export const OVER = blends(THREE.OneFactor, THREE.OneMinusSrcAlphaFactor);

export async function loadShaders() {
  const load = async (name) => sources.set(name, await (await fetch(`/shaders/${name}.glsl`)).text());
  await Promise.all(FILES.map(load));
}

export function source(name) {
  return sources.get(name).replaceAll(/#include "(\w+)"/g, (_, part) => source(part));
}

function literal(value) {
  if (Array.isArray(value)) return `vec3(${value.map(literal)})`;
  return typeof value === "number" ? `(${value.toExponential()})` : value;
}

export const uniformsOf = (values) => Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }]));

export function material(name, uniforms, { flags = [], ...options } = {}) {
  const defines = Object.fromEntries([
    ...Object.entries(constants).map(([constant, value]) => [constant, literal(value)]),
    ...flags.map((flag) => [flag, ""]),
  ]);
  const text = source(name);
  const stages = { vertexShader: `#define VERTEX\n${text}`, fragmentShader: text };
  return new THREE.ShaderMaterial({ ...stages, uniforms, defines, ...options });
}
