// Where the GPU puts each vertex of the head: the page's own posing shader, drawn into floats.
async () => {
  const { THREE } = await import("/three.js");
  const { stage } = (await import("/main.js")).studio;
  const { constants, source } = await import("/view/shaders.js");
  const vertexShader = `${source("posing")}
    uniform int side;
    flat varying vec3 posed;
    void main() {
      vec3 point = position, facing = normal;
      pose(point, facing);
      posed = point;
      gl_Position = vec4(2.0 * (vec2(gl_VertexID % side, gl_VertexID / side) + 0.5) / float(side) - 1.0, 0.0, 1.0);
      gl_PointSize = 1.0;
    }`;
  const fragmentShader = "flat varying vec3 posed; void main() { gl_FragColor = vec4(posed, 1.0); }";
  const defines = { MOST_CHANGES: constants.MOST_CHANGES, SHAPES_WIDTH: constants.SHAPES_WIDTH };
  const found = {};
  for (const { name, geometry, material } of stage.gpuHead.meshes.filter((mesh) => mesh.name)) {
    const { count } = geometry.attributes.position;
    const side = Math.ceil(Math.sqrt(count));
    const uniforms = { ...material.uniforms, side: { value: side } };
    const points = new THREE.Points(
      Object.assign(new THREE.BufferGeometry(), { attributes: geometry.attributes }),
      new THREE.ShaderMaterial({ vertexShader, fragmentShader, uniforms, defines }),
    );
    points.frustumCulled = false;
    const target = new THREE.WebGLRenderTarget(side, side, { type: THREE.FloatType });
    const texels = new Float32Array(4 * side * side);
    stage.renderer.setRenderTarget(target);
    stage.renderer.render(points, stage.orbit.camera);
    stage.renderer.readRenderTargetPixels(target, 0, 0, side, side, texels);
    found[name] = Array.from(texels.subarray(0, 4 * count));
  }
  return JSON.stringify(found);
}
