// What a lit surface's two stages share. Points and directions are in the camera's space.

struct Light {
  mat3 axes; // Rows: across its shadow map, up it, and towards the light.
  vec3 direction;
  vec3 color;
  float radius;
  float glint;
  float texel;
  int firstTap;
  int tapCount;
};

// A sliver of a triangle would carry these far past their range at its pixel's centre.
centroid varying vec3 vNormal;
centroid varying vec3 vExposure;
centroid varying vec3 vTint;
centroid varying vec4 vColor;
varying vec3 vPlace; // On the wrinkles' chart; for water, the skin's normal; for a scan, in head space.
varying vec3 vPoint;
varying vec2 vUv;
