// The first level of the histograms, in stops, and the step to each next one.
#include "operators/stress/levels.glsl"

// The picture's low and high percentiles.
uniform sampler2D u_span;
out vec4 result;

void main() {
    vec2 span = texelFetch(u_span, ivec2(0), 0).xy + vec2(-0.5, 0.5) * NARROWEST_STOPS;
    span.x = max(span.x, log2(FLOOR_NITS));
    result = vec4(span.x, max(span.y - span.x, NARROWEST_STOPS) / float(u_levels - 1), 0.0, 0.0);
}
