// The control mesh's edges, lifted just clear of the skin.

#ifdef VERTEX
#include "posing"

void main() {
  vec3 point = position, facing = normal;
  pose(point, facing);
  gl_Position = projectionMatrix * (modelViewMatrix * vec4(point + 0.0001 * facing, 1.0) + vec4(0.0, 0.0, 0.0003, 0.0));
}
#else
void main() {
  gl_FragColor = 0.8 * vec4(0.012, 0.018, 0.03, 1.0);
}
#endif
