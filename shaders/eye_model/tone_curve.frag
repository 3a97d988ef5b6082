// Fits the tone curve to this frame. Above the knee, the display's range is shared out among the
// levels by their claims, so that it is spent where the shot has something to show (after Mantiuk,
// Daly and Kerofsky 2008, and Eilertsen, Mantiuk and Unger 2015).
#include "common/color.glsl"
#include "eye_model/exposure.glsl"
#include "eye_model/tone_curve.glsl"

uniform sampler2D u_claims;
uniform float u_compression;
// The stops that the curve adds at this texel's level.
out float result;

// The curve below the knee.
float fixed_part(float stops) {
#ifdef GRADED
    return stops;
#else
    float depth = max(log2(MID_GRAY * REFERENCE_WHITE_NITS / u_peak_nits) - stops, 0.0);
    float shadow = depth * depth / (depth * depth + SHADOW_ONSET_STOPS * SHADOW_ONSET_STOPS);
    float lift = mix(-MID_CONTRAST, 1.0, shadow) * depth / (1.0 + depth / SHADOW_LIFT_STOPS);
    return stops + u_compression * lift;
#endif
}

// A bin's claim on the display's range.
struct Claim {
    float strength;
    // From 1 for a bin that much of the picture lies above, to 0 for one beyond its bright end.
    float in_use;
    // Its part in the colour of that end.
    float end_color;
    // Where the bin lies, and how many of its stops are above the knee.
    float middle_stops, width;
};

Claim claim_of(int bin) {
    vec4 texel = texelFetch(u_claims, ivec2(bin, 0), 0);
    float middle = HISTOGRAM_FLOOR + (float(bin) + 0.5) * BIN_STOPS;
    return Claim(texel[0], texel[1], texel[2], middle, BIN_STOPS);
}

// How many of a bin's stops lie above a level. Bins overlap, so that the slope has no steps.
float width_above(Claim claim, float stops) {
    return BIN_STOPS * triangle_above(vec4((claim.middle_stops - stops) / BIN_STOPS)).x;
}

// How far under the ceiling the bright end stays, to leave room for its largest channel.
float color_room_stops() {
    float color = 0.0;
    for (int bin = 0; bin < BINS; bin++) color += claim_of(bin).end_color;
    return min(-COLOR_ROOM * log2(1.0 - min(color, 0.99)), MAX_COLOR_ROOM_STOPS);
}

// How far the bright end of the picture lies above a level.
float end_above(float stops) {
    float above = 0.0;
    for (int bin = 0; bin < BINS; bin++) {
        Claim claim = claim_of(bin);
        above += claim.in_use * width_above(claim, stops);
    }
    return above;
}

// Where the fitted part starts, and how fast claims fade above that, in halvings a stop.
struct Shoulder {
    float knee_stops, fading;
};

// With headroom, only as much of the grade is given up as the shot's highlights need.
Shoulder shoulder_for(float overshoot, float color_room) {
    float knee = max(-KNEE_PER_OVERSHOOT * overshoot - color_room, KNEE_STOPS);
    float fading = SHOULDER_HALVINGS / max(overshoot - knee, BIN_STOPS);
    return Shoulder(mix(KNEE_STOPS, knee, exposure.faithfulness), exposure.faithfulness * fading);
}

Claim claim_on(Shoulder shoulder, int bin) {
    Claim claim = claim_of(bin);
    claim.width = width_above(claim, shoulder.knee_stops);
    claim.strength *= exp2(shoulder.fading * min(shoulder.knee_stops - claim.middle_stops, 0.0));
    return claim;
}

// The slope that a claim is granted, at `rate` for each unit of its strength.
float granted_slope(Claim claim, float rate) {
    return min(FLATTEST_SLOPE + rate * claim.strength, STEEPEST_SLOPE);
}

// The rate at which the picture fills `room` stops, by bisection of its logarithm.
float filling_rate(Shoulder shoulder, float room) {
    float log_rate = 4.0;
    for (float step = 6.0; step > 1e-4; step *= 0.5) {
        float used = 0.0, rate = exp2(log_rate);
        for (int bin = 0; bin < BINS; bin++) {
            Claim claim = claim_on(shoulder, bin);
            used += claim.in_use * granted_slope(claim, rate) * claim.width;
        }
        log_rate += used < room ? step : -step;
    }
    return exp2(log_rate);
}

// Beyond the bright end, lamps and glints ease from the level `shown` towards white.
float lamp_slope(float shown) {
    return clamp((LAMP_CEILING_STOPS - shown) / LAMP_EASING_STOPS, FLATTEST_SLOPE, STEEPEST_SLOPE);
}

void main() {
    float stops = point_stops(int(gl_FragCoord.x));
    float overshoot = end_above(0.0), color_room = color_room_stops();
    Shoulder shoulder = shoulder_for(overshoot, color_room);
    float shown = fixed_part(min(stops, shoulder.knee_stops));
    if (stops > shoulder.knee_stops) {
        float end = KNEE_STOPS + end_above(KNEE_STOPS);
        float ceiling = CEILING_STOPS - CEILING_SLOPE * max(BRILLIANT_STOPS - end, 0.0);
        float rate = filling_rate(shoulder, ceiling - color_room - shown);
        float reached = shown;
        for (int bin = 0; bin < BINS; bin++) {
            Claim claim = claim_on(shoulder, bin);
            float slope = mix(lamp_slope(reached), granted_slope(claim, rate), claim.in_use);
            reached += slope * claim.width;
            shown += slope * (claim.width - width_above(claim, stops));
        }
        shown += FLATTEST_SLOPE * max(stops - HISTOGRAM_TOP, 0.0);
    }
    float fits = 1.0 - smoothstep(0.0, OVERSHOOT_STOPS, overshoot);
    result = mix(shown, min(stops, FAITHFUL_SLOPE * stops), exposure.faithfulness * fits) - stops;
}
