// How strong a claim each bin of the histogram has on the display's range.
#include "eye_model/exposure.glsl"
#include "eye_model/tone_curve.glsl"

uniform sampler2D u_histogram;
uniform float u_compression;
// The first three fields of a `Claim`.
out vec4 result;

// The share of the picture that lies in or above a bin, and the same counted by colour.
vec2 shares_from(int bin) {
    return bin < BINS ? texelFetch(u_histogram, ivec2(max(bin, 0), 0), 0).rg : vec2(0.0);
}

float share_from(int bin) {
    return shares_from(bin)[0];
}

// The share of the picture in a stop, round a place on the histogram, in bins.
float density(float place) {
    float shares = 0.0, total = 0.0;
    for (int bin = int(place) - 5; bin <= int(place) + 5; bin++) {
        float sigmas = (float(bin) + 0.5 - place) * BIN_STOPS / HISTOGRAM_BLUR_STOPS;
        float weight = exp(-0.5 * sigmas * sigmas);
        // The outer bins hold all that lies beyond them.
        bool inside = bin > 0 && bin < BINS - 1;
        shares += inside ? weight * (share_from(bin) - share_from(bin + 1)) : 0.0;
        total += weight;
    }
    return max(shares, 0.0) / (total * BIN_STOPS);
}

// The shares above a place. Blurring them lets a level slide from bin to bin without a jump.
vec2 shares_above(float place) {
    vec2 shares = vec2(0.0);
    float total = 0.0;
    for (int bin = int(place) - 4; bin <= int(place) + 5; bin++) {
        float sigmas = float(bin) - place, weight = exp(-0.5 * sigmas * sigmas);
        shares += weight * shares_from(bin);
        total += weight;
    }
    return shares / total;
}

// 0 for a share far below `slight`, and 1 for one far above it.
float beyond(float share, float slight) {
    return share * share / (share * share + slight * slight);
}

// How much of a bin lies under the picture's bright end.
float in_use(int bin) {
    float total = 0.0;
    for (int quarter = 0; quarter < 4; quarter++) {
        float place = float(bin) + 0.25 * (float(quarter) + 0.5);
        float near = density(place), top_share = TOP_SHARE + TOP_AREA_SHARE * near * near;
        top_share = mix(top_share, GLINT_SHARE, exposure.faithfulness);
        // Looking higher takes back what the blur adds to the end.
        total += beyond(shares_above(place + 2.5)[0], top_share);
    }
    return 0.25 * total;
}

// A bin's part in the mean colour of the bright end.
float end_color(int bin) {
    float part = beyond(share_from(bin), END_SHARE) - beyond(share_from(bin + 1), END_SHARE);
    return part * shares_from(bin)[1] / max(share_from(bin), 1e-6);
}

void main() {
    int bin = int(gl_FragCoord.x);
    float end = HISTOGRAM_FLOOR + float(bin + 1) * BIN_STOPS, power = CLAIM_POWER * u_compression;
    float color = shares_above(float(bin) + 0.5)[1];
    float strength = pow(density(float(bin) + 0.5) + 1e-9, power)
                   + EMPTY_CLAIM * exp2((KNEE_STOPS - end) / EMPTY_HALVING_STOPS);
    // Range that is granted here lifts every level above, whose colours then pale.
    strength /= 1.0 + COLOR_PRICE * pow(color + 1e-9, power);
    result = vec4(strength, in_use(bin), end_color(bin), 0.0);
}
