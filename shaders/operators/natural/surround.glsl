// Telling texture from edges, by the variance of log luminance in a surround.

// The mean and the variance, from the survey's moments. Black bars and holes have no weight.
vec2 mean_and_variance(vec4 moments) {
    vec2 means = moments.xy / max(moments.z, 1e-9);
    return vec2(means.x, max(means.y - means.x * means.x, 0.0));
}

// 1 where the surround holds only texture, 0 where it holds a strong edge. It falls with the
// square of the variance, so that even the faint tail of an edge is left alone: no halo.
float evenness(float variance) {
    const float EDGE_VARIANCE = 0.8;
    float ratio = variance / EDGE_VARIANCE;
    return 1.0 / (1.0 + ratio * ratio);
}
