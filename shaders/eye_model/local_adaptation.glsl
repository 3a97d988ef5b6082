// Splits each pixel's level into a surround, which the tone curve compresses, and detail, which
// is kept. The difference between two scales is detail, unless an edge made it: that would show as
// a halo.
#include "analysis/moments.glsl"
#include "eye_model/tuning.glsl"

// The least variance round `at`, or to any side of it. `scale` is unfiltered.
float smoothest_side(sampler2D scale, vec2 at, Moments middle) {
    vec2 reach = SIDE_REACH / vec2(textureSize(scale, 0));
    float smoothest = middle.variance;
    for (int i = 0; i < 4; i++) {
        vec2 corner = 2.0 * vec2(i & 1, i >> 1) - 1.0;
        Moments side = moments_of(textureLod(scale, at + reach * corner, 0.0));
        // A black bar is no evidence either way.
        float unlit = max(1.0 - 10.0 * side.coverage, 0.0);
        smoothest = min(smoothest, side.variance + unlit * middle.variance);
    }
    return smoothest;
}

// 1 where a scale holds only texture, and 0 where it holds an edge. Texture is mild, or goes on
// to every side. Beside an edge, even at the faint tail of its blur, some side is far smoother
// than the middle.
float texture_share(Moments middle, float smoothest) {
    vec2 edge = middle.variance / vec2(EDGE_VARIANCE + BUSY_RATIO * smoothest,
                                       EDGE_RATIO * (smoothest + SMOOTH_VARIANCE));
    return 1.0 / (1.0 + dot(edge, edge));
}

// The detail between a scale's `own` moments and those of the next, which are `around` it.
float band_detail(Moments own, Moments around, float smoothest) {
    float band = (own.mean - around.mean) * min(8.0 * own.coverage, 1.0);
    return texture_share(around, smoothest) * band;
}

// The share by which detail is raised.
float detail_boost(Moments around) {
    return DETAIL_GAIN * around.variance / (around.variance + NOISE_VARIANCE);
}
