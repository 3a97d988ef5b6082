// Brings what the tone curve leaves above the peak under it: lamps, glints and bright detail.
#include "analysis/color_volume.glsl"
#include "eye_model/tuning.glsl"

// `level` is the luminance of `light`, and not negative.
vec3 roll_off(vec3 light, float level, Hue hue) {
#ifdef LOCAL_ADAPTATION
    float knee = ROLL_OFF_KNEE;
#else
    float knee = PLAIN_KNEE;
#endif
    float gain = shoulder_gain(level, knee);
    return into_color_volume(gain * light, gain * level, hue);
}
