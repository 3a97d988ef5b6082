// Graded light is shown at its own cd/m², so night stays night and a fade stays a fade. In scene
// light the eye adapts, and the adapted level is shown as mid grey.
#include "common/color.glsl"
#include "eye_model/exposure.glsl"
#include "eye_model/tuning.glsl"

uniform float u_exposure;
uniform sampler2D u_bars, u_low_key;

// How far below mid grey an eye that has adapted to `nits` shows that level.
float dimming_stops(float nits) {
    float unadapted = 0.0;
#ifdef CALIBRATED
    unadapted = NIGHT_STOPS * (1.0 - smoothstep(STARLIGHT_LEVEL, ROOM_LEVEL, log2(nits)))
              - NOON_STOPS * smoothstep(ROOM_LEVEL, NOON_LEVEL, log2(nits));
#endif
#ifdef LOW_KEY
    // At night, the dimness already keeps a backdrop dark.
    return max(unadapted, min(unadapted, 0.0) + texelFetch(u_low_key, ivec2(0), 0).r);
#else
    return unadapted;
#endif
}

float gain_at(float adapted_nits) {
    float gain = u_exposure / u_peak_nits;
#ifndef GRADED
    gain *= MID_GRAY * REFERENCE_WHITE_NITS / adapted_nits * exp2(-dimming_stops(adapted_nits));
#endif
    return gain;
}

void once_a_pass() {
    exposure.gain = gain_at(meter.adapted_nits);
    exposure.gain_stops = log2(exposure.gain);
    exposure.white_nits = 1.0 / exposure.gain;
    exposure.settled_gain_stops = log2(gain_at(meter.frame_nits));
    float threshold = GLARE_THRESHOLD * max(u_peak_nits / REFERENCE_WHITE_NITS, 1.0);
#ifdef GRADED
    exposure.per_glare_threshold = 1.0 / threshold;
#ifdef HDR_DISPLAY
    exposure.faithfulness = 1.0;
#else
    exposure.faithfulness = smoothstep(REFERENCE_WHITE_NITS, FAITHFUL_PEAK_NITS, u_peak_nits);
#endif
#else
    exposure.per_glare_threshold = 1.0 / (threshold * meter.adapted_nits);
    exposure.faithfulness = 0.0;
#endif
#ifdef GLARE
    vec4 bars = texelFetch(u_bars, ivec2(0), 0);
    vec2 depth = bars.xy, certainty = bars.zw;
    exposure.picture_reach = 0.5 - depth - BAR_MARGIN * sign(depth);
    exposure.bar_openness = 1.0 - certainty;
#endif
}
