// What countershading compares, in stops: the reference, then the picture, then a weight that is
// 0 on black. The first two are multiplied by it, so that bars and holes make no edges.
#include "common/color.glsl"

// Defines vec2 reference_at(vec4 pixel, vec2 uv): its stops, then 1 if there are any and else 0.
#include REFERENCE

vec4 profile_signal(vec4 pixel, vec2 at) {
    const float DARKEST = 1e-5;
    float shown = luminance(pixel.rgb);
    vec2 reference = reference_at(pixel, at);
    float weight = reference.y * clamp(shown * (1.0 / DARKEST) - 1.0, 0.0, 1.0);
    return weight * vec4(reference.x, log2(clamp(shown, DARKEST, 1.0)), 1.0, 0.0);
}
