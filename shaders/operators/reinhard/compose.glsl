// Equation 9 of Reinhard et al. if LOCAL, or else their equation 4.
#include "operators/levels/shown.glsl"
#include "operators/reinhard/surround.glsl"

uniform float u_key;
uniform sampler2D u_burn;

vec3 tone_map(vec3 nits, vec2 at) {
    float key = u_key * u_gain, level = key * relative_luminance(nits);
#ifdef LOCAL
    float surround = key * surround_nits(max(luminance(nits), 0.0), at) / meter.adapted_nits;
    return eased_into_white(at_luminance(nits, level / (1.0 + surround)));
#else
    float burn = texelFetch(u_burn, ivec2(0), 0).r;
    return at_luminance(nits, level / (1.0 + level) * (1.0 + burn * level));
#endif
}
