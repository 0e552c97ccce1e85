// Skin, eyes, teeth and scans: a colour from a texture or the vertices, wrinkles, and then light.

#include "lit"
#ifdef VERTEX
#include "vertex"
#else
#include "shading"

uniform vec4 color;
uniform sampler2D map;
uniform bool mapped;
uniform bool natural; // Clay does not flush.
uniform sampler2D roughnessMap;
uniform bool roughnessMapped;
uniform float cutoff; // Of opacity; negative for none.
uniform bool engraved; // The texture only darkens the colour, so that a clay eye keeps its gaze.
uniform bool tinted;
uniform float flatness; // An error map is read by its colours, so it takes less light and shade.
uniform float opacity;
uniform float crop; // How far from the head's middle a scan shows.
uniform bool wrinkled;
uniform sampler2D relief;
uniform vec4 reliefBox; // The corner and the size of that texture on the chart.

// As in render/bump.py: slopes tilt the normal, and furrows darken the colour.
void applyBump(inout vec3 facing, inout vec4 albedo) {
  vec3 sums = vPlace.z * texture(relief, (vPlace.xy - reliefBox.xy) / reliefBox.zw, -0.3).xyz;
  vec2 a = dFdx(vPlace.xy), b = dFdy(vPlace.xy);
  vec3 uphill = (sums.x * b.y - sums.y * b.x) * dFdx(vPoint) + (sums.y * a.x - sums.x * a.y) * dFdy(vPoint);
  float size = length(uphill);
  if (size > 1e-18) facing -= sign(a.x * b.y - b.x * a.y) * length(sums.xy) * uphill / size;
  albedo.rgb /= 1.0 + DARKENING * sums.z;
}

void main() {
  vec4 albedo = color;
  vec3 facing = normalize(vNormal);
  if (mapped) albedo *= texture(map, vUv, -0.5);
  if (natural) albedo *= vColor;
  if (cutoff >= 0.0) albedo.a = step(cutoff, albedo.a);
  if (engraved) albedo.rgb = color.rgb * mix(0.2, 1.15, sqrt(albedo.g / color.g));
  if (tinted) albedo *= sRGBTransferEOTF(vec4(vTint, 1.0));
#ifdef STILL
  if (length(vPlace) > crop) discard;
#else
  if (wrinkled) applyBump(facing, albedo);
#endif
#ifdef POINTS
  if (length(gl_PointCoord - 0.5) > 0.5) discard;
#endif
  float rough = roughnessMapped ? roughness * texture(roughnessMap, vUv).g : roughness;
  vec3 light = compressHighlights(shaded(albedo, normalize(facing), rough));
  gl_FragColor = opacity * vec4(mix(light, 0.8 * albedo.rgb, flatness), albedo.a);
}
#endif
