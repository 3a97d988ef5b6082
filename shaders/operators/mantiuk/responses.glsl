// A level's responses to contrast, and the axis on which their lengths are ranked.
#include "common/texel.glsl"
#include "operators/mantiuk/transducer.glsl"

uniform sampler2D u_level;

// The shortest is a contrast of 0.02%.
const float SHORTEST_RESPONSE = 1.0 / 4096.0, RESPONSE_OCTAVES = 13.0;

// To the right and downwards.
vec2 responses_at(ivec2 at) {
    vec2 ahead = vec2(texel_clamped(u_level, at + ivec2(1, 0)).r,
                      texel_clamped(u_level, at + ivec2(0, 1)).r);
    return response_to(ahead - texelFetch(u_level, at, 0).r);
}

// From 0 to 1.
float place_on_axis(vec2 responses) {
    return log2(max(length(responses) / SHORTEST_RESPONSE, 1.0)) / RESPONSE_OCTAVES;
}
