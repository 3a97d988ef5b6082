// What the natural model derives from the adapted level. Levels are in stops: log2 of cd/m².
#include "common/color.glsl"
#include "common/eye.glsl"
#include "analysis/state.glsl"

// The user's exposure, and reference white as a share of the display's peak.
uniform float u_gain;
uniform float u_shown_peak_nits, u_unmetered_nits;
uniform float u_compression, u_detail_gain, u_scattered_share;

// The scene's level that is shown as mid grey.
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

// From cd/m² to the display's range, for light at the adapted level.
float global_gain() {
#ifdef GRADED
    // A grade is anchored at reference white. Only shots brighter than is usual are eased down,
    // and dark ones are never lifted, so night stays night and a fade stays a fade.
    const float HALFWAY_NITS = 80.0, MOST_STOPS = 0.45, LIFT = 1.15;
    float eased = MOST_STOPS * ADAPTED_NITS / (ADAPTED_NITS + HALFWAY_NITS);
    return u_gain * LIFT * exp2(-eased) / REFERENCE_WHITE_NITS;
#else
    const float MID_GREY = 0.185;
    return u_gain * MID_GREY * exp2(-mid_grey_stops());
#endif
}

// Light this bright starts to show a veil.
float glare_threshold_nits() {
#ifdef GRADED
    return 1000.0;
#else
    return 40.0 * ADAPTED_NITS;
#endif
}

// The share of a pixel's light that is bright enough to scatter visibly.
float glaring_share(float nits) {
    // Held back at the top, or the sun would drown the whole picture.
    const float CEILING = 1500.0;
    float excess = max(nits / glare_threshold_nits() - 1.0, 0.0);
    return excess * excess / ((1.0 + excess) * (1.0 + excess)) * inversesqrt(1.0 + excess / CEILING);
}
