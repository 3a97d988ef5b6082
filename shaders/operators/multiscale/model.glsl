// Equations (4.59) to (4.62) of Skjerven's thesis, on cone responses in cd/m².
#include "operators/surround/surround.glsl"

// The next wider blur, and what the display shows for it.
uniform sampler2D u_wider, u_shown;
uniform float u_detail;

const float DISPLAY_MEAN_NITS = 50.0, DISPLAY_WHITE_NITS = 200.0, GAIN_POWER = 0.85;

vec3 blurred_cones(sampler2D blur, vec2 at) {
    return mat3(TO_LMS) * surround_nits(blur, at);
}

// G(scene) / G(display), for the gain G(I) = 1 / (0.555 (I + 1)^0.85).
vec3 gain_ratio(vec3 scene, vec3 display) {
    return pow((display + 1.0) / (scene + 1.0), vec3(GAIN_POWER));
}

// Adds the band between `cones` and the wider blur. The thesis adds their difference, which leaves a
// veil at any weight under 1 and black halos at 1. Their ratio is the same for faint contrasts, and
// does neither.
vec3 with_band(vec3 cones, vec2 at) {
    vec3 wider = blurred_cones(u_wider, at), shown = textureLod(u_shown, at, 0.0).rgb;
    vec3 contrast_gain = pow((wider + 1.0) / (shown + 1.0), vec3(1.0 - GAIN_POWER));
    vec3 ratio = (max(cones, 0.0) + 1.0) / (wider + 1.0);
    return max((shown + 1.0) * pow(ratio, min(u_detail * contrast_gain, 1.0)) - 1.0, 0.0);
}
