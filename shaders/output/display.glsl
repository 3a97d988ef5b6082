// From the picture's light to the signal for a display.
#include "common/color.glsl"
#include "common/transfer.glsl"

uniform float u_display_peak_nits;
// The display's black as a share of its peak.
uniform float u_display_black;

// ITU-R BT.1886: opens the shadows so that their steps stay visible above a raised black.
vec3 above_black(vec3 rgb) {
    float lift = pow(u_display_black, 1.0 / 2.4);
    float level = max(max3(rgb), 1e-12);
    float shown = pow(mix(lift, 1.0, pow(level, 1.0 / 2.4)), 2.4);
    return rgb * max(shown - u_display_black, 0.0) / ((1.0 - u_display_black) * level);
}

vec3 display_signal(vec3 light) {
#ifdef SIGNAL_NITS
    return light * u_display_peak_nits;
#else
    vec3 rgb = light;
#ifdef TO_DISPLAY
    rgb = mat3(TO_DISPLAY) * light;
#endif
#if defined(BELOW_PEAK_ALREADY)
    // into_gamut(), for the negative side alone.
    float gray = max(luminance(light), 1e-20);
    rgb = mix(vec3(gray), rgb, gray / (gray - min(min3(rgb), 0.0)));
#elif !defined(CLIP_GAMUT)
    rgb = into_gamut(rgb, luminance(light));
#endif
    rgb = clamp(rgb, 0.0, 1.0);
#ifdef RAISED_BLACK
    rgb = above_black(rgb);
#endif
#if defined(SIGNAL_SRGB)
    return linear_to_srgb(rgb);
#elif defined(SIGNAL_PQ)
    return nits_to_pq(rgb * u_display_peak_nits);
#else
    return rgb;
#endif
#endif
}
