// A shadow map: the height, towards one light, of the surface nearest to it.

varying float height;

#ifdef VERTEX
#include "posing"
uniform vec3 centre;
uniform mat3 axes;
uniform float reach;

void main() {
  vec3 point = position, facing = normal;
  pose(point, facing);
  vec3 placed = axes * ((modelViewMatrix * vec4(point, 1.0)).xyz - centre);
  height = placed.z;
  gl_Position = vec4(placed.xy, -placed.z, reach);
}
#else
void main() {
  gl_FragColor = vec4(height, 0.0, 0.0, 1.0);
}
#endif
