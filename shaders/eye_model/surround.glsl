// Telling texture from edges, by the variance of log luminance in a surround.

// The mean and the variance, from the base level's moments. Black bars and holes have no weight.
vec2 mean_and_variance(vec4 moments) {
    vec2 means = moments.xy / max(moments.z, 1e-9);
    return vec2(means.x, max(means.y - means.x * means.x, 0.0));
}

// 1 where the surround at `at`, of this `variance`, holds only texture; 0 where it holds an edge,
// at which added contrast would show as a halo. Texture goes on to every side, while beside an
// edge, even at the faint tail of its blur, some side is far smoother.
float evenness(sampler2D scale, vec2 at, float variance) {
    const float REACH = 2.5, SMOOTH_VARIANCE = 0.0003, EDGE_RATIO = 12.0, STRONG_VARIANCE = 2.0;
    vec2 reach = REACH / vec2(textureSize(scale, 0));
    float least = variance;
    for (int i = 0; i < 4; i++) {
        vec4 side = textureLod(scale, at + reach * (2.0 * vec2(i & 1, i >> 1) - 1.0), 0.0);
        // A black bar is no evidence either way.
        least = min(least, mean_and_variance(side).y + max(1.0 - 10.0 * side.z, 0.0) * variance);
    }
    vec2 ratios = variance / vec2(EDGE_RATIO * (least + SMOOTH_VARIANCE), STRONG_VARIANCE);
    return 1.0 / (1.0 + dot(ratios, ratios));
}
