// Nearness as countershading's reference.
#include "enhancers/profiles/depth.glsl"

// The least and greatest log2 depth.
uniform sampler2D u_depth_range;

vec2 reference_at(vec4 pixel, vec2 at) {
    const float BACKGROUND = 1.25, STOPS_FROM_NEAR_TO_FAR = 2.0, SMALLEST_RANGE = 1e-3;
    vec2 range = texelFetch(u_depth_range, ivec2(0), 0).xy, surface = surface_at(at);
    float farness = clamp((surface.x - range.x) / max(range.y - range.x, SMALLEST_RANGE), 0.0, 1.0);
    return vec2(-STOPS_FROM_NEAR_TO_FAR * mix(BACKGROUND, farness, surface.y), 1.0);
}
