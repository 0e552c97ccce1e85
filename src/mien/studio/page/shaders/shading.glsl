// The light that a point of surface sends to the camera, as in render/shading.py.

struct Finish {
  float scatter;
  float gloss;
  float enclosure;
  float contact;
};

uniform Light lights[3];
uniform Finish finish;
uniform float roughness;

float squared(float value) {
  return value * value;
}

vec3 wrapped(float cosine, vec3 wrap) {
  vec3 rounded = (cosine + wrap) * (cosine + wrap) / (4.0 * wrap + 1e-6);
  return mix(rounded, vec3(max(cosine, 0.0)), step(wrap, vec3(abs(cosine))));
}

float highlight(float toLight, float toView, float between, float rough, float size) {
  float halfway = max((1.0 + between) / 2.0, 1e-6);
  float aligned = min(squared(toLight + toView) / (4.0 * halfway), 1.0);
  float width = squared(squared(rough)) + size * size / 16.0;
  float lobe = width / squared(1.0 - aligned + width * aligned);
  if (roughness < WET) lobe = clamp(2.5 - (1.0 - aligned) / (2.0 * width), 0.0, 1.0) / (4.0 * width) + HALO * lobe;
  float grazing = 1.0 - sqrt(halfway);
  float fresnel = REFLECTANCE + (1.0 - REFLECTANCE) * grazing * squared(squared(grazing));
  return max(lobe * fresnel * toLight / (4.0 * max(halfway, 0.25)), 0.0);
}

// Premultiplied by the colour's opacity, but a clear surface keeps its highlights.
vec3 shaded(vec4 color, vec3 facing, float rough) {
  vec3 view = normalize(-vPoint), exposure = clamp(vExposure, 0.0, 1.0);
  if (dot(facing, view) < BACK_FACE) facing = -facing;
  float toView = dot(facing, view), ambient = mix(DARKEST_SHADE, 1.0, exposure.x);
  vec3 diffuse = mix(GROUND, SKY, (1.0 + facing.y) / 2.0) * ambient * (1.0 + BOUNCE * finish.scatter * (1.0 - ambient));
  vec3 shine = vec3((REFLECTANCE + SHEEN * squared(squared(1.0 - max(toView, 0.0)))) * ambient * diffuse.b);
  for (int k = 0; k < 3; k++) {
    float lit = max(1.0 - finish.contact * (1.0 - exposure[k]), 0.0), toLight = dot(facing, lights[k].direction);
    diffuse += lights[k].color * lit * (1.0 + finish.scatter * BLEED * (1.0 - lit)) * wrapped(toLight, finish.scatter * WRAP);
    shine += lights[k].color * lights[k].glint * lit * highlight(toLight, toView, dot(view, lights[k].direction), rough, lights[k].radius);
  }
  float hair = roughness > WET ? min(HAIR_GLOSS + squared(color.r / DARKEST_SKIN), 1.0) : 1.0;
  float reach = min(ambient / max(finish.enclosure, 1e-6), 1.0);
  return (diffuse * color.rgb * color.a + finish.gloss * hair * shine) * reach * (1.0 + BOUNCE * (1.0 - reach));
}

// Bright light is compressed, as on film, and not clipped.
vec3 compressHighlights(vec3 light) {
  vec3 over = max(light - SHOULDER, 0.0);
  return min(light, SHOULDER) + over / (1.0 + over / (1.0 - SHOULDER));
}
