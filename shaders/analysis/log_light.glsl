// Log luminance with a floor, since the logarithm of the noise around black has no bound.
#include "analysis/moments.glsl"
#include "analysis/state.glsl"
#include "common/color.glsl"

uniform float u_black_nits;

#define FLOOR_NITS (meter.adapted_nits / 512.0)

float floored_nits(vec3 nits) {
    return max(luminance(nits), FLOOR_NITS);
}

// From the base level's moments.
float floored_stops(vec4 moments) {
    return max(moments_of(moments).mean, log2(FLOOR_NITS));
}

// 0 in a bar or a hole and 1 in the picture, as the base level weighs them.
float presence(vec3 nits) {
    return clamp((luminance(nits) / u_black_nits - 1.0) / 3.0, 0.0, 1.0);
}

// The colour at a luminance of about 1. Towards the floor, where it is mostly noise, it fades to
// grey and then to black.
vec3 color_ratios(vec3 nits, float saturation) {
    float noise = 2.0 * FLOOR_NITS, level = max(luminance(nits), 0.0);
    vec3 color = max(nits, 0.0) + noise;
    return pow(color / luminance(color), vec3(saturation))
         * presence(nits) * level / (level + noise);
}
