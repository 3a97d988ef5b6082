// Sets a depth plane upright at the picture's size. Depth is never filtered: a blend of two
// surfaces lies on neither.
#include "common/texel.glsl"
#include "source/orientation.glsl"

uniform sampler2D u_depth;
noperspective in vec2 uv;
out float result;

void main() {
    result = texel_at(u_depth, stored_position(uv))[CHANNEL];
}
