// Holds the whites back where they would flatten or reverse a gradient of light. From the middle of
// the histogram outwards, the levels that the picture has keep some slope; the gaps may have none.
#include "operators/lightness/clusters.glsl"

uniform sampler2D u_whites;
uniform float u_global_share;
out vec4 result;

// The mean of the middle fifth of the picture, in bins: a median that does not leap across a gap.
float middle() {
    float sum = 0.0;
    for (int bin = 0; bin < LEVEL_BINS; bin++) {
        vec2 shares = texelFetch(u_histogram, ivec2(bin, 0), 0).xy;
        vec2 ends = clamp(vec2(shares.x - shares.y, shares.x), 0.4, 0.6);
        sum += (ends.y - ends.x) * (float(bin) + 0.5);
    }
    return sum / 0.2;
}

float held_white(int start, int end) {
    // A bin with this share of the picture is no gap.
    const float FILLED = 0.002;
    float least_slope = mix(0.2, 1.0, u_global_share);
    float white = texelFetch(u_whites, ivec2(start, 0), 0).a;
    int side = end < start ? -1 : 1;
    for (int at = start; at != end; at += side) {
        float slope = least_slope * min(bin_share(min(at, at + side)) / FILLED, 1.0);
        float farthest = white + float(side) * BIN_STOPS * (1.0 - slope);
        white = texelFetch(u_whites, ivec2(at + side, 0), 0).a;
        white = side > 0 ? min(white, farthest) : max(white, farthest);
    }
    return white;
}

void main() {
    float start = middle();
    int end = int(gl_FragCoord.x), below = clamp(int(start), 0, LEVEL_BINS - 1);
    result = texelFetch(u_whites, ivec2(end, 0), 0);
    result.a = mix(held_white(below, end), held_white(below + 1, end), fract(start));
}
