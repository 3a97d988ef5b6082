// The evenly spaced levels of log light that the histograms count.
#include "analysis/level_maps.glsl"
#include "analysis/log_light.glsl"

uniform sampler2D u_spacing;

// A draw that spans less is not stretched to black and white, which would show only its noise.
const float NARROWEST_STOPS = 6.0;

// The first level, and the step to each next one.
vec2 level_spacing() {
    return texelFetch(u_spacing, ivec2(0), 0).xy;
}

// Where each channel lies among the levels. Without PER_CHANNEL, all three are the luminance.
vec3 levels_of(vec3 nits, vec2 spacing) {
#ifdef PER_CHANNEL
    vec3 stops = log2(max(nits, FLOOR_NITS));
#else
    vec3 stops = vec3(log2(floored_nits(nits)));
#endif
    return min((stops - spacing.x) / spacing.y, float(u_levels - 1));
}
