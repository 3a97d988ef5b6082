// Fills in what model.glsl names.
#include "common/color.glsl"
#include "eye_model/model.glsl"

uniform float u_exposure;
uniform vec4 u_model_settings;
uniform sampler2D u_bars, u_subject;

// Adaptation is never whole: starlight looks dimmer than a lit room, and noon brighter.
float unadapted_stops(float stops) {
#ifdef CALIBRATED
    const float NIGHT_STOPS = 3.0, NOON_STOPS = 0.4;
    return NIGHT_STOPS * (1.0 - smoothstep(-11.0, 5.0, stops))
         - NOON_STOPS * smoothstep(5.0, 12.0, stops);
#else
    return 0.0;
#endif
}

void once_a_pass() {
    model_settings = u_model_settings;
#ifdef GLARE
    const float BAR_MARGIN = 0.006;
    vec4 bars = texelFetch(u_bars, ivec2(0), 0);
    model_bars = vec4(0.5 - bars.xy - BAR_MARGIN * sign(bars.xy), 1.0 - bars.zw);
#endif
    float unadapted = unadapted_stops(log2(ADAPTED_NITS));
    MID_GRAY_STOPS = log2(ADAPTED_NITS) + unadapted;
#ifdef METERS_SUBJECT
    // At night, the dimness already keeps a backdrop dark.
    MID_GRAY_STOPS += max(texelFetch(u_subject, ivec2(0), 0).x - max(unadapted, 0.0), 0.0);
#endif
    // The narrower the scene's range, the later its highlights need holding back.
    LIGHT_ONSET_STOPS = mix(4.0, 2.0, smoothstep(1.0, 3.0, SPREAD_STOPS));
#ifdef GRADED
    // A grade is anchored at reference white. Only shots brighter than is usual are eased down,
    // and dark ones are never lifted, so night stays night and a fade stays a fade. Black
    // is not metered, so the share that is lit keeps a lone lamp from counting as a bright shot.
    const float HALFWAY_NITS = 80.0, MOST_STOPS = 0.45, LIFT = 1.15;
    float lit = min(LIT_SHARE / LEAST_PICTURE_SHARE, 1.0);
    float brightness = lit * ADAPTED_NITS / (ADAPTED_NITS + HALFWAY_NITS);
    float shown_gain = LIFT * exp2(-MOST_STOPS * brightness);
    PER_GLARE_THRESHOLD = 1.0 / 1000.0;
#else
    const float MID_GRAY = 0.185;
    float shown_gain = MID_GRAY * REFERENCE_WHITE_NITS * exp2(-MID_GRAY_STOPS);
    PER_GLARE_THRESHOLD = 1.0 / (40.0 * ADAPTED_NITS);
#endif
    GLOBAL_GAIN = u_exposure * shown_gain / DISPLAY_PEAK_NITS;
}
