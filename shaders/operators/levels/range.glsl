// Needs `smoothed_range` among the snippets.
#include "analysis/state.glsl"

uniform sampler2D u_range;

// The picture's darkest and brightest light, over the adapted level.
vec2 relative_range() {
    return exp2(texelFetch(u_range, ivec2(0), 0).xy);
}
