// Brings what the tone curve leaves above the peak under it: lamps, glints and bright detail.
#include "analysis/gamut.glsl"
#include "analysis/state.glsl"
#include "common/color.glsl"
#include "eye_model/tuning.glsl"

// Bending the display's largest channel keeps the hue. A colour that had far to come down turns
// whiter, as on film, or a flame would look like paint.
vec3 roll_off(vec3 light) {
    vec3 rgb = to_display(light);
#ifdef LOCAL_ADAPTATION
    float knee = ROLL_OFF_KNEE;
#else
    float knee = PLAIN_KNEE;
#endif
    // Below the knee, `top` and `largest` are both the knee, and nothing changes.
    float largest = max3(max(rgb, knee)), per_largest = 1.0 / largest, over = largest - knee;
    float bent = over / (over + (1.0 - knee)), top = mix(knee, 1.0, bent);
    vec3 hue = rgb * per_largest;
    float lost = over * per_largest * bent, white = WHITENING * lost * lost;
    white *= min(DARK_HUE_WHITENING + luminance(from_display(hue)), 1.0);
#ifdef NIGHT_VISION
    white *= 1.0 - NIGHT_COLOR * meter.rod_share;
#endif
    vec3 whitening = white * (1.0 + MIDDLE_CHANNEL_GAIN * (1.0 - white) * hue);
    return from_display(top * hue + (top - top * hue) * whitening);
}
