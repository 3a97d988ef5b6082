// How strong a claim each bin of the histogram has on the display's range.
#include "eye_model/tone_curve.glsl"

uniform sampler2D u_histogram;
uniform float u_compression;
out vec4 result;

// The share of the picture in a stop, round this bin.
float density(int bin) {
    float shares = 0.0, total = 0.0;
    for (int i = -5; i <= 5; i++) {
        float sigmas = float(i) * BIN_STOPS / HISTOGRAM_BLUR_STOPS;
        float weight = exp(-0.5 * sigmas * sigmas);
        // The outer bins hold all that lies beyond them.
        bool inside = bin + i > 0 && bin + i < BINS - 1;
        shares += inside ? weight * texelFetch(u_histogram, ivec2(bin + i, 0), 0).g : 0.0;
        total += weight;
    }
    return max(shares, 0.0) / (total * BIN_STOPS);
}

// The share of the picture that is brighter than this bin. Blurring it lets the bright end slide
// from bin to bin without a jump; looking two sigmas higher takes back what the blur adds to it.
float share_above(int bin) {
    float shares = 0.0, total = 0.0;
    for (int i = -4; i <= 4; i++) {
        float weight = exp(-0.5 * float(i * i));
        shares += weight * texelFetch(u_histogram, ivec2(clamp(bin + 2 + i, 0, BINS - 1), 0), 0).r;
        total += weight;
    }
    return 1.0 - shares / total;
}

// 0 for a share far below `slight`, and 1 for one far above it.
float beyond(float share, float slight) {
    return share * share / (share * share + slight * slight);
}

void main() {
    int bin = int(gl_FragCoord.x);
    float end = HISTOGRAM_FLOOR + float(bin + 1) * BIN_STOPS;
    float share = density(bin);
    Claim claim;
    claim.strength = beyond(share, SLIGHT_SHARE) * pow(share + 1e-9, CLAIM_POWER * u_compression)
                   + EMPTY_CLAIM * exp2((KNEE_STOPS - end) / EMPTY_HALVING_STOPS);
    claim.in_use = beyond(share_above(bin), TOP_SHARE);
    claim.from_stops = max(end - BIN_STOPS, KNEE_STOPS);
    claim.to_stops = max(end, KNEE_STOPS);
    result = vec4(claim.strength, claim.in_use, claim.from_stops, claim.to_stops);
}
