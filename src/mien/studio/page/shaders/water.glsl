// Tears, as in render/water.py. One pass dims and focuses what is beneath, and one adds the shine.

#include "lit"
#ifdef VERTEX
#include "vertex"
#else
#include "shading"

uniform vec4 color;
uniform vec4 panels[3]; // The direction of each, and one less the cosine of its radius.
uniform vec3 panelLight;

float room(vec3 facing) {
  vec3 mirrored = reflect(normalize(vPoint), facing);
  float images = 0.0;
  for (int k = 0; k < 3; k++) {
    float inside = max(1.0 - (1.0 - dot(mirrored, panels[k].xyz)) / panels[k].w, 0.0);
    images += inside * inside * inside * panelLight[k];
  }
  return images * vExposure.x;
}

void main() {
  vec3 facing = normalize(vNormal), tilt = facing - normalize(vPlace);
  float steepness = min(dot(tilt, tilt), 1.0), wetness = clamp(vColor.a, 0.0, 1.0);
  float domed = min(steepness / squared(CURVED), 1.0);
#ifdef SHINE
  float gloss = squared(wetness) * mix(FLAT_GLOSS, 1.0, domed);
  gl_FragColor = vec4(compressHighlights(gloss * (shaded(color, facing, roughness) + room(facing))), 0.0);
#else
  float lens = clamp(1.0 - FOCUS * domed * vExposure.y * dot(tilt, lights[1].direction), DIMMEST, BRIGHTEST);
  // The blending doubles this, which lets a drop brighten the skin too.
  gl_FragColor = vec4(0.5 * mix(vec3(1.0), SOAKED * lens * (1.0 - RIM * steepness), wetness), 0.5);
#endif
}
#endif
