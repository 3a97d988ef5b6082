// Equation 9 of Reinhard et al. if LOCAL, or else their equation 4.
#include "operators/levels/range.glsl"
#include "operators/levels/shown.glsl"
#include "operators/reinhard/surround.glsl"

uniform float u_key;

vec3 tone_map(vec3 nits, vec2 at) {
    float key = u_key * u_gain, level = key * relative_luminance(nits);
#ifdef LOCAL
    float surround = key * surround_nits(max(luminance(nits), 0.0), at) / ADAPTED_NITS;
    return eased_into_white(at_luminance(nits, level / (1.0 + surround)));
#else
    // A white below 1 would expand contrast, and one near it would leave no shoulder.
    const float LEAST_WHITE = 2.0;
    float white = max(key * relative_range().y, LEAST_WHITE);
    return at_luminance(nits, level / (1.0 + level) * (1.0 + level / (white * white)));
#endif
}
