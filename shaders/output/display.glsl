// From the picture's light to the signal for a display.
#include "analysis/gamut.glsl"
#include "common/color.glsl"
#include "common/transfer.glsl"
#include "output/surface.glsl"

uniform float u_display_peak_nits;
// An HDR display's peak, in times its reference white.
uniform float u_headroom;
// The display's black as a share of its peak.
uniform float u_display_black;

#ifdef HDR_DISPLAY
// Such a display shows the cd/m² that it is sent, so only the steps that it would lose in its black
// are lifted. Seven times the black is moved by 1%, and 0 stays 0 for the bars.
vec3 above_black(vec3 rgb) {
    float lift = u_display_black / (max3(rgb) + u_display_black / 16.0);
    return min(rgb * sqrt(1.0 + lift * lift), 1.0);
}
#else
// ITU-R BT.1886: opens the shadows so that their steps stay visible above a raised black.
vec3 above_black(vec3 rgb) {
    float lift = pow(u_display_black, 1.0 / 2.4);
    float level = max(max3(rgb), 1e-12);
    float shown = pow(mix(lift, 1.0, pow(level, 1.0 / 2.4)), 2.4);
    return rgb * max(shown - u_display_black, 0.0) / ((1.0 - u_display_black) * level);
}
#endif

vec3 display_signal(vec3 light) {
#ifdef SIGNAL_NITS
    return light * u_display_peak_nits;
#else
    vec3 rgb = to_display(light);
#if !defined(CLIP_GAMUT) && !defined(IN_GAMUT_ALREADY)
    rgb = into_gamut(rgb, luminance(light));
#endif
    rgb = clamp(rgb, 0.0, 1.0);
#ifdef RAISED_BLACK
    rgb = above_black(rgb);
#endif
#if defined(HDR_DISPLAY)
    return to_surface(from_display(rgb) * u_headroom);
#elif defined(SIGNAL_SRGB)
    return linear_to_srgb(rgb);
#elif defined(SIGNAL_PQ)
    return nits_to_pq(rgb * u_display_peak_nits);
#else
    return rgb;
#endif
#endif
}
