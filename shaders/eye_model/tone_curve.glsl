// The tone curve's axis, which its histogram shares. Levels are in stops from the display's peak.
#include "eye_model/tuning.glsl"

const float CURVE_FLOOR = -16.0, CURVE_TOP = 16.0;
// Only what lies above the knee is fitted.
const float HISTOGRAM_FLOOR = -7.0, HISTOGRAM_TOP = 11.0;
const float BIN_STOPS = (HISTOGRAM_TOP - HISTOGRAM_FLOOR) / float(BINS);

// The share of a triangle, two bins wide, that lies above a level `offset` bins under its middle.
// A box would spread unevenly as it slid among the bins, and the curve would ripple in a fade.
vec4 triangle_above(vec4 offset) {
    offset = clamp(offset, -1.0, 1.0);
    return 0.5 + offset * (1.0 - 0.5 * abs(offset));
}

// The curve is a row of straight segments, one a texel, so that reading it needs no filtering.
// At a level of s stops, a segment adds slope·s + offset. The outer ones go on for ever.
const float SEGMENT_STOPS = (CURVE_TOP - CURVE_FLOOR) / float(SEGMENTS);

// The level at which a segment starts.
float point_stops(int point) {
    return CURVE_FLOOR + SEGMENT_STOPS * float(point);
}

// The stops that the curve adds to a surround at `stops`.
float curve_gain(sampler2D curve, float stops) {
    float along = (stops - CURVE_FLOOR) / (CURVE_TOP - CURVE_FLOOR);
    vec2 line = textureLod(curve, vec2(along, 0.5), 0.0).rg;
    return line[0] * stops + line[1];
}
