// Posed vertices, in the form in which the tests compare them.

// Each triangle's corners, of [x, y, z] points, as float32 in base 64.
export function corners(points, rows) {
  const flat = new Float32Array(3 * rows.length);
  rows.forEach((row, corner) => flat.set(points[row], 3 * corner));
  const bytes = new Uint8Array(flat.buffer);
  let text = "";
  for (let start = 0; start < bytes.length; start += 8192) {
    text += String.fromCharCode.apply(null, bytes.subarray(start, start + 8192));
  }
  return btoa(text);
}

export function byMaterial(meshes, describe) {
  return Object.fromEntries(meshes.map((mesh) => [mesh.material.name, describe(mesh)]));
}
