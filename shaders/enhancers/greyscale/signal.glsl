// L*, a* and b*, then the apparent lightness of (5.2) in Smith's thesis: Nayatani's (1997) VAC model
// of how much lighter a colour looks than a grey of the same luminance.
#include "common/cie.glsl"
#include "common/color.glsl"

float hue_term(vec2 direction) {
    const vec4 COSINES = vec4(-0.03017, -0.04556, -0.02667, -0.00295);
    const vec4 SINES = vec4(0.14592, 0.05084, -0.01900, -0.00764);
    float sum = -0.01585;
    vec2 turned = direction;
    for (int i = 0; i < 4; i++) {
        sum += COSINES[i] * turned.x + SINES[i] * turned.y;
        turned = mat2(direction, -direction.y, direction.x) * turned;
    }
    return sum;
}

vec4 greyscale_signal(vec3 rgb) {
    // For an eye adapted to 20 cd/m².
    const float K_BR = 0.81475;
    rgb = into_gamut(rgb, luminance(rgb));
    vec3 lab = to_lab(rgb);
    vec2 offset = chromaticity_offset(rgb);
    float reach = length(offset);
    float gain = (0.0872 * K_BR - 0.1340 * hue_term(offset / max(reach, 1e-9))) * 13.0 * reach;
    return vec4(lab, lab.x * (1.0 + gain));
}
