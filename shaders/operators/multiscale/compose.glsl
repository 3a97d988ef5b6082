// Adds the finest band, at full size.
#include "operators/levels/shown.glsl"
#include "operators/multiscale/model.glsl"

vec3 tone_map(vec3 nits, vec2 at) {
    vec3 shown = mat3(FROM_LMS) * with_band(mat3(TO_LMS) * nits, at);
    // No light looks brighter than to an eye in the dark, so shadows run smoothly down to black.
    float in_the_dark = luminance(nits) * gain_ratio(vec3(0.0), vec3(DISPLAY_MEAN_NITS)).x;
    shown *= clamp(in_the_dark / max(luminance(shown), 1e-9), 0.0, 1.0);
    return eased_into_white(shown * (presence(nits) * u_gain / DISPLAY_WHITE_NITS));
}
