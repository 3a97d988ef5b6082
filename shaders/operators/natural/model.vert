// Fills in what model.glsl names.
#include "common/color.glsl"
#include "operators/natural/model.glsl"

uniform float u_exposure;
uniform vec4 u_model_settings;

float mid_grey_stops() {
    float stops = log2(ADAPTED_NITS);
#ifdef CALIBRATED
    // Adaptation is never whole: starlight looks dimmer than a lit room, and noon brighter.
    const float NIGHT_STOPS = 3.0, NOON_STOPS = 0.4;
    stops += NIGHT_STOPS * (1.0 - smoothstep(-11.0, 5.0, stops))
           - NOON_STOPS * smoothstep(5.0, 12.0, stops);
#endif
    return stops;
}

void once_a_pass() {
    model_settings = u_model_settings;
    MID_GREY_STOPS = mid_grey_stops();
    // The narrower the scene's range, the later its highlights need holding back.
    LIGHT_ONSET_STOPS = mix(4.0, 2.0, smoothstep(1.0, 3.0, SPREAD_STOPS));
#ifdef GRADED
    // A grade is anchored at reference white. Only shots brighter than is usual are eased down,
    // and dark ones are never lifted, so night stays night and a fade stays a fade.
    const float HALFWAY_NITS = 80.0, MOST_STOPS = 0.45, LIFT = 1.15;
    float shown_gain = LIFT * exp2(-MOST_STOPS * ADAPTED_NITS / (ADAPTED_NITS + HALFWAY_NITS));
    PER_GLARE_THRESHOLD = 1.0 / 1000.0;
#else
    const float MID_GREY = 0.185;
    float shown_gain = MID_GREY * REFERENCE_WHITE_NITS * exp2(-MID_GREY_STOPS);
    PER_GLARE_THRESHOLD = 1.0 / (40.0 * ADAPTED_NITS);
#endif
    GLOBAL_GAIN = u_exposure * shown_gain / DISPLAY_PEAK_NITS;
}
