// Pose a vertex, and find how much of each light reaches it, as render/lights.py does.

#include "posing"

uniform vec3 centre;
uniform Light lights[3];
uniform vec2 taps[TAP_COUNT];
uniform highp sampler2D heights[3];
uniform float pointSize;
uniform bool twoSided;

attribute vec3 tint;
attribute vec4 absorbed; // One less the vertex's colour, and its opacity: white where a mesh has none.
attribute vec3 chart;
attribute vec3 beneath;

float exposure(Light light, highp sampler2D map) {
  bool inside = twoSided && dot(vNormal, normalize(-vPoint)) < BACK_FACE;
  vec3 facing = light.axes * (inside ? -vNormal : vNormal);
  if (facing.z <= TURNED_AWAY) return 1.0;
  facing.z = max(facing.z, 0.3);
  vec3 placed = light.axes * (vPoint - centre) / light.texel;
  float shade = 0.0;
  for (int k = light.firstTap; k < light.firstTap + light.tapCount; k++) {
    float height = textureLod(map, (placed.xy + taps[k]) / MAP_SIDE + 0.5, 0.0).r / light.texel;
    float above = max(dot(facing, vec3(taps[k], height - placed.z)) - 0.5, 0.0);
    shade += above * above / (above * above + 0.5 * dot(taps[k], taps[k]) + 0.5);
  }
  return max(1.0 - SHADOW_GAIN / float(light.tapCount) * shade, 0.0);
}

void main() {
  vec3 point = position, facing = normal;
  pose(point, facing);
  vPoint = (modelViewMatrix * vec4(point, 1.0)).xyz;
  vNormal = normalize(normalMatrix * facing + vec3(0.0, 0.0, 1e-6));
  vUv = uv;
  vTint = tint;
  vColor = vec4(1.0 - absorbed.rgb, absorbed.a);
#ifdef WATER
  vPlace = normalMatrix * beneath;
#elif defined(STILL)
  vPlace = (modelMatrix * vec4(point, 1.0)).xyz;
  gl_PointSize = max(pointSize * length(modelMatrix[0].xyz) * projectionMatrix[1][1] / -vPoint.z, 1.5);
#else
  vPlace = chart;
#endif
#ifdef STILL
  vExposure = UNSHADOWED;
#else
  vExposure = vec3(exposure(lights[0], heights[0]), exposure(lights[1], heights[1]), exposure(lights[2], heights[2]));
#endif
  gl_Position = projectionMatrix * vec4(vPoint, 1.0);
}
