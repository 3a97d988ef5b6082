// The weight in one row of samples up to the ends of four bins.
#include "common/texel.glsl"

uniform sampler2D u_samples, u_span;
out vec4 result;

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
#ifdef UNIT_SPAN
    vec2 span = vec2(0.0, 1.0);
#else
    vec2 span = texelFetch(u_span, ivec2(0), 0).xy;
#endif
    float bins_per_unit = float(BINS) / max(span.y - span.x, 1e-6);
    vec4 ends = vec4(4 * at.x) + vec4(1.0, 2.0, 3.0, 4.0);
    int width = textureSize(u_samples, 0).x;
    result = vec4(0.0);
    for (int x = 0; x < width; x++) {
        vec4 point = texel_unfiltered(u_samples, ivec2(x, at.y));
        float start = min((point.r - span.x) * bins_per_unit - 0.5, float(BINS - 1));
        result += point.a * clamp(ends - start, 0.0, 1.0);
    }
}
