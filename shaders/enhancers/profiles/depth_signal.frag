// Countershading's signal with nearness as the reference.
#include "enhancers/profiles/depth.glsl"
#include "enhancers/profiles/signal.glsl"

// The least and greatest log2 depth.
uniform sampler2D u_range;
in vec2 uv;
out vec4 result;

void main() {
    const float BACKGROUND = 1.25, STOPS_FROM_NEAR_TO_FAR = 2.0, SMALLEST_RANGE = 1e-3;
    vec2 range = texelFetch(u_range, ivec2(0), 0).xy, surface = surface_at(uv);
    float farness = clamp((surface.x - range.x) / max(range.y - range.x, SMALLEST_RANGE), 0.0, 1.0);
    result = weighted_signal(-STOPS_FROM_NEAR_TO_FAR * mix(BACKGROUND, farness, surface.y), true);
}
