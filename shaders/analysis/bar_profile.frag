// For each row of the base level and then each column: the share that is not black, the share
// that is more than a codec's ringing could make of black, and its top level.
#include "common/texel.glsl"

uniform sampler2D u_moments;
uniform float u_ringing_nits;
out vec4 result;

// Staggered from line to line, so that only a speck can be missed.
const int STRIDE = 3;

void main() {
    ivec2 size = textureSize(u_moments, 0), at = ivec2(gl_FragCoord.xy);
    bool row = at.y == 0;
    int line = min(at.x, (row ? size.y : size.x) - 1), span = row ? size.x : size.y;
    vec3 sums = vec3(0.0);
    float top_nits = 0.0;
    for (int i = line % STRIDE; i < span; i += STRIDE) {
        vec4 moments = texel_unfiltered(u_moments, row ? ivec2(i, line) : ivec2(line, i));
        sums += vec3(moments.z, step(u_ringing_nits, moments.w), 1.0);
        top_nits = max(top_nits, moments.w);
    }
    result = vec4(sums.xy / sums.z, top_nits, 0.0);
}
