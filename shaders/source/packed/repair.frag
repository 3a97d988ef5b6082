// Clears a packed plane of NaN and infinity, so that it can be filtered.
#define PACKED
#include "common/texel.glsl"

uniform sampler2D u_source;
out vec4 result;

void main() {
    result = texel_repaired(u_source, ivec2(gl_FragCoord.xy));
}
