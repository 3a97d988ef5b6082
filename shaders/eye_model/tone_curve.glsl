// The tone curve's axis, which its histogram shares. Levels are in stops from the display's peak.
#include "analysis/gamut.glsl"
#include "common/color.glsl"
#include "eye_model/tuning.glsl"

const float CURVE_FLOOR = -16.0, CURVE_TOP = 16.0;
// Only what lies above the knee is fitted.
const float HISTOGRAM_FLOOR = -5.0, HISTOGRAM_TOP = 11.0;
const float BIN_STOPS = (HISTOGRAM_TOP - HISTOGRAM_FLOOR) / float(BINS);

// A bin's claim on the display's range.
struct Claim {
    float strength;
    // From 1 for a bin that much of the picture lies above, to 0 for one beyond its bright end.
    float in_use;
    // The part of the bin that lies above the knee.
    float from_stops, to_stops;
};

// How much brighter than its luminance `level` the curve takes a colour to be.
float saturation_stops(vec3 rgb, float level) {
    float largest = max(max3(to_display(rgb)), level);
    return SATURATION_STOPS * (largest - level) / (largest + level);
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
