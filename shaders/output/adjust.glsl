// The viewer's own contrast, gamma and saturation.
#include "analysis/gamut.glsl"
#include "common/color.glsl"

uniform float u_adjust_contrast, u_adjust_gamma, u_adjust_saturation;
// The peak, in times reference white.
uniform float u_adjust_headroom;

// The curves act on the largest channel, so hues hold and no colour leaves the gamut.
vec3 adjusted(vec3 rgb) {
    const float MID_GRAY = 0.18;
    float mid_odds = MID_GRAY / (u_adjust_headroom - MID_GRAY);
    float level = clamp(max3(to_display(rgb)), 1e-9, 0.999999);
    float odds = mid_odds * pow(level / (1.0 - level) / mid_odds, u_adjust_contrast);
    rgb *= pow(odds / (1.0 + odds), 1.0 / u_adjust_gamma) / level;
    float ceiling = max(max3(to_display(rgb)), 1.0);
    rgb = mix(vec3(luminance(rgb)), rgb, u_adjust_saturation);
    return rgb * ceiling / max(max3(to_display(rgb)), ceiling);
}
