// The contrasts wanted to the right and downwards, and how much a miss in each would show.
#include "common/texel.glsl"
#include "operators/mantiuk/transducer.glsl"

uniform sampler2D u_level;
uniform float u_faintest_stops, u_threshold_power, u_least_weight;
out vec4 result;

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    vec2 ahead = vec2(texel_clamped(u_level, at + ivec2(1, 0)).r,
                      texel_clamped(u_level, at + ivec2(0, 1)).r);
    vec2 wanted = mapped_contrast(ahead - texelFetch(u_level, at, 0).r);
    vec2 weights = pow(max(abs(wanted) / u_faintest_stops, 1.0), vec2(-u_threshold_power));
    result = vec4(wanted, max(weights, u_least_weight));
}
