// The contrasts wanted to the right and downwards, and how much a miss in each would show.
#include "operators/mantiuk/responses.glsl"

// The cumulative histogram of the responses' lengths.
uniform sampler2D u_ranks;
uniform float u_top_response, u_faintest_stops, u_threshold_power, u_least_weight;
noperspective in vec2 uv;
out vec4 result;

// The same direction, with a length that goes by rank. What is too faint to rank fades out.
vec2 equalized(vec2 responses) {
    float half_bin = 0.5 / float(textureSize(u_ranks, 0).x);
    float rank = textureLod(u_ranks, vec2(place_on_axis(responses) - half_bin, 0.5), 0.0).x;
    return u_top_response * rank * responses / max(length(responses), 2.0 * SHORTEST_RESPONSE);
}

void main() {
    vec2 responses = responses_at(uv);
#ifdef EQUALIZE
    responses = equalized(responses);
#endif
    vec2 wanted = contrast_of(u_factor * responses);
    vec2 weights = pow(max(abs(wanted) / u_faintest_stops, 1.0), vec2(-u_threshold_power));
    result = vec4(wanted, max(weights, u_least_weight));
}
