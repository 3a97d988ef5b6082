// Fits the tone curve to this frame. Above the knee, the display's range is shared out among the
// levels by their claims, so that it is spent where the shot has something to show (after Mantiuk,
// Daly and Kerofsky 2008, and Eilertsen, Mantiuk and Unger 2015).
#include "analysis/state.glsl"
#include "eye_model/exposure.glsl"
#include "eye_model/tone_curve.glsl"

uniform sampler2D u_claims;
uniform float u_compression;
// The stops that the curve adds at this texel's level.
out float result;

// The curve below the knee.
float fixed_part(float stops) {
#ifdef GRADED
    // The grade is kept. Black is not metered, so the share that is lit keeps a lone lamp from
    // counting as a bright shot.
    float average = meter.frame_nits * exposure.gain / EASING_HALFWAY;
    float lit = min(meter.lit_share / LEAST_PICTURE_SHARE, 1.0);
    float easing = EASING_STOPS * (1.0 - exposure.faithfulness);
    return stops - easing * lit * average * average / (1.0 + average * average);
#else
    float depth = max(log2(MID_GRAY * REFERENCE_WHITE_NITS / u_peak_nits) - stops, 0.0);
    float shadow = depth * depth / (depth * depth + SHADOW_ONSET_STOPS * SHADOW_ONSET_STOPS);
    float lift = mix(-MID_CONTRAST, 1.0, shadow) * depth / (1.0 + depth / SHADOW_LIFT_STOPS);
    return stops + u_compression * lift;
#endif
}

Claim claim_of(int bin) {
    vec4 texel = texelFetch(u_claims, ivec2(bin, 0), 0);
    return Claim(texel[0], texel[1], texel[2], texel[3]);
}

// How far the bright end of the picture lies above the display's peak.
float overshoot_stops() {
    float stops = 0.0;
    for (int bin = 0; bin < BINS; bin++) {
        Claim claim = claim_of(bin);
        stops += claim.in_use * (max(claim.to_stops, 0.0) - max(claim.from_stops, 0.0));
    }
    return stops;
}

// Where the fitted part starts, and how fast claims fade above that, in halvings a stop.
struct Shoulder {
    float knee_stops, fading;
};

// With headroom, only as much of the grade is given up as the shot's highlights need.
Shoulder shoulder_for(float overshoot) {
    float knee = max(-KNEE_PER_OVERSHOOT * overshoot, KNEE_STOPS);
    float fading = SHOULDER_HALVINGS / max(overshoot - knee, BIN_STOPS);
    return Shoulder(mix(KNEE_STOPS, knee, exposure.faithfulness), exposure.faithfulness * fading);
}

Claim claim_on(Shoulder shoulder, int bin) {
    Claim claim = claim_of(bin);
    claim.from_stops = max(claim.from_stops, shoulder.knee_stops);
    claim.to_stops = max(claim.to_stops, shoulder.knee_stops);
    claim.strength *= exp2(shoulder.fading * (shoulder.knee_stops - claim.from_stops));
    return claim;
}

// The slope that a claim adds to the flattest, at `rate` for each unit of its strength.
float granted_slope(Claim claim, float rate) {
    return min(rate * claim.strength, STEEPEST_SLOPE - FLATTEST_SLOPE);
}

// The rate at which the picture fills `room` stops, by bisection of its logarithm.
float filling_rate(Shoulder shoulder, float room) {
    float log_rate = 4.0;
    for (float step = 6.0; step > 1e-4; step *= 0.5) {
        float used = 0.0, rate = exp2(log_rate);
        for (int bin = 0; bin < BINS; bin++) {
            Claim claim = claim_on(shoulder, bin);
            float slope = granted_slope(claim, rate) * mix(RESERVED_SHARE, 1.0, claim.in_use)
                        + FLATTEST_SLOPE * claim.in_use;
            used += slope * (claim.to_stops - claim.from_stops);
        }
        log_rate += used < room ? step : -step;
    }
    return exp2(log_rate);
}

void main() {
    float overshoot = overshoot_stops(), stops = point_stops(int(gl_FragCoord.x));
    Shoulder shoulder = shoulder_for(overshoot);
    float shown = fixed_part(min(stops, shoulder.knee_stops));
    if (stops > shoulder.knee_stops) {
        float rate = filling_rate(shoulder, CEILING_STOPS - shown);
        shown += FLATTEST_SLOPE * (stops - shoulder.knee_stops);
        for (int bin = 0; bin < BINS; bin++) {
            Claim claim = claim_on(shoulder, bin);
            float width = clamp(stops, claim.from_stops, claim.to_stops) - claim.from_stops;
            shown += (granted_slope(claim, rate) + LAMP_SLOPE * (1.0 - claim.in_use)) * width;
        }
    }
    float fits = 1.0 - smoothstep(0.0, OVERSHOOT_STOPS, overshoot);
    result = mix(shown, min(stops, FAITHFUL_SLOPE * stops), exposure.faithfulness * fits) - stops;
}
