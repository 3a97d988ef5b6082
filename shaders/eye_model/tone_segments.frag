// Joins the tone curve's points into the segments that `curve_gain` reads.
#include "eye_model/tone_curve.glsl"

uniform sampler2D u_points;
// Slope and offset.
out vec2 result;

void main() {
    int segment = int(gl_FragCoord.x);
    float first = texelFetch(u_points, ivec2(segment, 0), 0).r;
    float slope = (texelFetch(u_points, ivec2(segment + 1, 0), 0).r - first) / SEGMENT_STOPS;
    result = vec2(slope, first - slope * point_stops(segment));
}
