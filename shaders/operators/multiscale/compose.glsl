// Adds the finest band, at full size.
#include "operators/levels/shown.glsl"
#include "operators/multiscale/model.glsl"

vec3 tone_map(vec3 nits, vec2 at) {
    vec3 shown = mat3(FROM_LMS) * with_band(mat3(TO_LMS) * nits, at);
    return shown * (soft_presence(nits) * u_gain / DISPLAY_WHITE_NITS);
}
