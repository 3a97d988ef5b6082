// The gain in stops that takes each level to the display, where 0 is white.
#include "operators/histogram/counts.glsl"

uniform sampler2D u_scales;
out vec4 result;

// Small things are darker and brighter than any one-degree sample. Rather than clip them, the curve
// goes on through the outermost share of the samples with at least these slopes.
const float OUTERMOST = 0.005, TOE_SLOPE = 1.0, HEAD_SLOPE = 0.5;

void main() {
    float scale = u_display_stops / BIN_STOPS;
#ifdef CEILING
    for (int bin = 0; bin < LEVEL_BINS; bin++) {
        scale = max(scale, texelFetch(u_scales, ivec2(bin, 0), 0).r);
    }
#endif
    int end = int(gl_FragCoord.x);
    float rise = 0.0;
    for (int bin = 0; bin < LEVEL_BINS; bin++) {
        vec2 shares = texelFetch(u_histogram, ivec2(bin, 0), 0).xy;
#ifdef CEILING
        float slope = min(scale * count(bin), 1.0);
#else
        float slope = scale * shares.y;
#endif
        vec2 outside = max(1.0 - vec2(shares.x, 1.0 - shares.x + shares.y) / OUTERMOST, 0.0);
        vec2 extra = outside * max(vec2(TOE_SLOPE, HEAD_SLOPE) - slope, 0.0);
        rise += bin < end ? extra.y : -slope - extra.x;
    }
    result = vec4(BIN_STOPS * rise - level_at(float(end)), 0.0, 0.0, 0.0);
}
