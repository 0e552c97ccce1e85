// Lead a vertex from the server's last exact frame towards the present pose.

uniform highp sampler2D shapes;
uniform highp sampler2D shapeStarts; // By shape and piece, the first row in `shapes`, or -1.
uniform int changeCount;
uniform vec2 changes[MOST_CHANGES]; // A shape, and how far its weight has gone since that frame.
uniform bool turning;
uniform highp sampler2D motions; // A row a joint: its matrix in that frame, and then at present.

attribute float piece; // The skin is 0, and the parts follow.
attribute vec3 parents; // Three control vertices.
attribute vec3 shares;
attribute vec4 joints;
attribute vec4 weights;

vec3 shapeTexel(int at) {
  return texelFetch(shapes, ivec2(at % SHAPES_WIDTH, at / SHAPES_WIDTH), 0).xyz;
}

mat4 blended(int column) {
  mat4 sum = mat4(0.0);
  for (int k = 0; k < 4; k++) {
    if (weights[k] == 0.0) continue;
    for (int c = 0; c < 4; c++) sum[c] += weights[k] * texelFetch(motions, ivec2(column + c, int(joints[k])), 0);
  }
  return sum;
}

void pose(inout vec3 point, inout vec3 facing) {
#ifndef STILL
  if (changeCount == 0 && !turning) return;
  mat4 held = blended(0);
  mat3 back = inverse(mat3(held));
  point = back * (point - held[3].xyz);
  facing = back * facing;
  for (int i = 0; i < changeCount; i++) {
    int start = int(texelFetch(shapeStarts, ivec2(int(changes[i].x), int(piece)), 0).r);
    if (start < 0) continue;
    for (int k = 0; k < 3; k++) {
      int at = 2 * (start + int(parents[k]));
      point += changes[i].y * shares[k] * shapeTexel(at);
      facing += changes[i].y * shares[k] * shapeTexel(at + 1);
    }
  }
  mat4 now = blended(4);
  point = (now * vec4(point, 1.0)).xyz;
  facing = mat3(now) * facing;
#endif
}
