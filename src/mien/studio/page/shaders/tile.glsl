// Add one wrinkle's slopes and furrows to the relief.

varying vec2 vUv;

#ifdef VERTEX
uniform vec4 box;
uniform vec4 reliefBox;

void main() {
  vUv = uv;
  gl_Position = vec4(2.0 * (box.xy + uv * box.zw - reliefBox.xy) / reliefBox.zw - 1.0, 0.0, 1.0);
}
#else
uniform sampler2D map;
uniform float weight;

void main() {
  gl_FragColor = weight * texture(map, vUv);
}
#endif
