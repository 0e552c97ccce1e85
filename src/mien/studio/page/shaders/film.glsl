// Lay the linear picture over the backdrop of render/framebuffer.py, and encode it for the screen.

varying vec2 vUv;

#ifdef VERTEX
void main() {
  vUv = uv;
  gl_Position = vec4(2.0 * uv - 1.0, 0.0, 1.0);
}
#else
uniform sampler2D map;
uniform vec2 sides; // As shares of the longer one.

void main() {
  vec2 away = (vUv - 0.5) * sides - vec2(0.08, 0.05);
  float grain = 1.0 + 0.04 * (fract(52.98 * fract(dot(gl_FragCoord.xy, vec2(0.0671, 0.00584)))) - 0.5);
  vec4 picture = texture(map, vUv);
  vec3 light = picture.rgb + (1.0 - picture.a) * grain * mix(EDGE, GLOW, exp(-3.5 * dot(away, away)));
  gl_FragColor = sRGBTransferOETF(vec4(light, 1.0));
}
#endif
