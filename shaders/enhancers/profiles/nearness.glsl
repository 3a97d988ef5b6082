// Nearness as countershading's reference.
#include "enhancers/profiles/depth.glsl"

// The slope and offset that take log2 depth to 0 at the nearest and 1 at the farthest.
FLAT vec2 depth_line;

vec2 reference_at(vec4 pixel, vec2 at) {
    const float BACKGROUND = 1.25, STOPS_FROM_NEAR_TO_FAR = 2.0;
    vec2 surface = surface_at(at);
    float farness = clamp(depth_line.x * surface.x + depth_line.y, 0.0, 1.0);
    return vec2(-STOPS_FROM_NEAR_TO_FAR * mix(BACKGROUND, farness, surface.y), 1.0);
}
