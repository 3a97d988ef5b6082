// Equations (4.55) to (4.57) of Skjerven's thesis, with light scaled so that its peak is 1.
#include "operators/levels/range.glsl"
#include "operators/levels/shown.glsl"
#include "operators/surround/stretch.glsl"
#include "operators/surround/surround.glsl"

uniform sampler2D u_white, u_surround;
uniform float u_adaptation, u_least_power;

// What the model takes the picture's peak and the adapted white to be.
const float PEAK_NITS = 1000.0, WHITE_NITS = 100.0;

// CIECAM02's F_L, which (4.57) misprints.
float luminance_adaptation(float nits) {
    float k = 1.0 / (5.0 * nits + 1.0), k4 = k * k * k * k;
    return k4 * nits + 0.1 * (1.0 - k4) * (1.0 - k4) * pow(5.0 * nits, 1.0 / 3.0);
}

vec3 unstretched(vec3 nits, vec2 at) {
    float scale = 1.0 / (relative_range().y * meter.adapted_nits);
    vec3 white = mat3(TO_CAT02) * (scale * surround_nits(u_white, at));
    vec3 gains = mix(vec3(1.0), WHITE_NITS / PEAK_NITS / white, u_adaptation);
    vec3 cones = mat3(CAT02_TO_LMS) * (gains * (mat3(TO_CAT02) * (scale * nits)));
    float surround = PEAK_NITS * scale * luminance(surround_nits(u_surround, at));
    // IPT's power of 0.43 cancels on the way back.
    float power = max(luminance_adaptation(surround) / 1.7, u_least_power);
    return mat3(FROM_LMS) * pow(clamp(cones, 1e-20, 1e20), vec3(power));
}

// Taking black from each channel would oversaturate the shadows, so colour ratios are kept.
vec3 tone_map(vec3 nits, vec2 at) {
    vec3 rgb = unstretched(nits, at);
    vec2 ends = result_ends();
    float above_black = 1.0 - ends.x / max(luminance(rgb), ends.x);
    return rgb * (presence(nits) * u_gain * above_black / (ends.y - ends.x));
}
