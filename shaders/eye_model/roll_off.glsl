// Brings what the tone curve leaves above the peak under it: lamps, glints and bright detail.
#include "analysis/color_volume.glsl"
#include "analysis/state.glsl"
#include "eye_model/tuning.glsl"

// `level` is the luminance of `light`, and not negative.
vec3 roll_off(vec3 light, float level, Hue hue) {
#ifdef LOCAL_ADAPTATION
    float knee = ROLL_OFF_KNEE;
#else
    float knee = PLAIN_KNEE;
#endif
    float gain = shoulder_gain(level, knee);
#ifdef NIGHT_VISION
    float for_color = shoulder_gain(max3(to_display(light)), knee);
    gain = mix(gain, min(gain, for_color), NIGHT_COLOR * meter.rod_share);
#endif
    return into_color_volume(gain * light, gain * level, hue);
}
