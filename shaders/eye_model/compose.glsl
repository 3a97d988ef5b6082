// The one full-size step: applies the maps and the tone curve to a pixel.
#include "eye_model/glare.glsl"
#include "eye_model/maps.glsl"
#include "eye_model/night_vision.glsl"
#include "eye_model/roll_off.glsl"
#include "eye_model/tone_curve.glsl"
#ifdef VIEW
#include "eye_model/views.glsl"
#endif

uniform sampler2D u_filtered_maps, u_unfiltered_maps, u_tone_curve;

vec3 tone_map(vec3 nits, vec2 at) {
    Maps maps = read_maps(u_filtered_maps, u_unfiltered_maps, at);
    float level = max(luminance(nits), BLACK_NITS), stops = log2(level);
    float surround = maps.surround_slope * stops + maps.surround_offset, detail = stops - surround;
#ifdef VIEW
    return debug_view(maps, stops, surround, at);
#else
    Hue hue = hue_of(nits, level);
    float vivid = vivid_stops(hue, exposure.white_nits);
    float added_stops = (maps.detail_gain - 1.0) * detail - vivid;
#ifdef LOCAL_ADAPTATION
    // The surround is compressed, and the detail rides on top of it.
    added_stops += curve_gain(u_tone_curve, surround - vivid + exposure.gain_stops);
#endif
    float gain = exposure.gain * exp2(added_stops);
    vec3 rgb = gain * nits;
    // Found beside the colour, and not from it, so that the roll-off need not wait.
    float shown = gain * max(luminance(nits), 0.0);
#ifdef NIGHT_VISION
    rgb = night_vision(rgb, level, gain * level * u_peak_nits);
#endif
#ifdef GLARE
    vec3 veil = veil_share(level, at) * maps.veil;
    rgb += veil;
    shown += luminance(veil);
#endif
    return roll_off(rgb, shown, hue);
#endif
}
