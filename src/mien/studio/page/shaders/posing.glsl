// Lead a vertex from the server's last exact frame towards the present pose.

uniform highp sampler2D shapes;
uniform int controlCount;
uniform int changeCount;
uniform vec2 changes[MOST_CHANGES]; // A shape, and how far its weight has gone since that frame.
uniform bool turning;
uniform mat4 heldMotions[2]; // Of the neck and the head, in that frame.
uniform mat4 motions[2];

attribute vec3 parents; // Three control vertices.
attribute vec3 shares;
attribute vec2 joints;

vec3 shapeTexel(int at) {
  return texelFetch(shapes, ivec2(at % SHAPES_WIDTH, at / SHAPES_WIDTH), 0).xyz;
}

mat4 blended(mat4 neck, mat4 head) {
  return mat4(1.0 - joints.x - joints.y) + joints.x * neck + joints.y * head;
}

void pose(inout vec3 point, inout vec3 facing) {
#ifndef STILL
  if (changeCount == 0 && !turning) return;
  mat4 held = blended(heldMotions[0], heldMotions[1]);
  mat3 back = inverse(mat3(held));
  point = back * (point - held[3].xyz);
  facing = back * facing;
  for (int i = 0; i < changeCount; i++) {
    for (int k = 0; k < 3; k++) {
      int at = 2 * (int(changes[i].x) * controlCount + int(parents[k]));
      point += changes[i].y * shares[k] * shapeTexel(at);
      facing += changes[i].y * shares[k] * shapeTexel(at + 1);
    }
  }
  mat4 now = blended(motions[0], motions[1]);
  point = (now * vec4(point, 1.0)).xyz;
  facing = mat3(now) * facing;
#endif
}
