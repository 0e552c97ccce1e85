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

varying vec3 vPoint;
varying vec3 vNormal;
varying vec3 vExposure;
varying vec3 vTint;
varying vec3 vPlace; // On the wrinkles' chart; for water, the skin's normal; for a scan, in head space.
varying vec2 vUv;
