// A level's responses to contrast, and the axis on which their lengths are ranked.
#include "operators/mantiuk/transducer.glsl"

// Unfiltered.
uniform sampler2D u_level;

// The shortest is a contrast of 0.02%.
const float SHORTEST_RESPONSE = 1.0 / 4096.0, RESPONSE_OCTAVES = 13.0;

// To the right and downwards.
vec2 responses_at(vec2 at) {
    vec2 ahead = vec2(textureLodOffset(u_level, at, 0.0, ivec2(1, 0)).r,
                      textureLodOffset(u_level, at, 0.0, ivec2(0, 1)).r);
    return response_to(ahead - textureLod(u_level, at, 0.0).r);
}

// From 0 to 1.
float place_on_axis(vec2 responses) {
    return log2(max(length(responses) / SHORTEST_RESPONSE, 1.0)) / RESPONSE_OCTAVES;
}
