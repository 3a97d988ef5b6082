// The level that cones and rods have adapted to, then the share of each one's pigment that is left.
#include "analysis/state.glsl"

uniform sampler2D u_before;
uniform bool u_fresh;
uniform float u_seconds;
out vec4 result;

void main() {
    const vec2 NEURAL_SECONDS = vec2(0.08, 0.15), BLEACHING_NIT_SECONDS = vec2(2.2e8, 16.0);
    vec2 regeneration = 1.0 / vec2(REGENERATION_SECONDS);
    vec2 pigment_rate = regeneration + meter.frame_nits / BLEACHING_NIT_SECONDS;
    vec4 at_rest = vec4(vec2(meter.frame_nits), regeneration / pigment_rate);
    // Solved exactly, since Euler's steps diverge for rods in daylight.
    vec4 left = exp(-u_seconds * vec4(1.0 / NEURAL_SECONDS, pigment_rate));
    bool restart = u_fresh || meter.step >= 1.0;
    result = restart ? at_rest : at_rest + left * (texelFetch(u_before, ivec2(0), 0) - at_rest);
}
