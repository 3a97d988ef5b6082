// Telling texture from edges, by the variance of log luminance in a surround.

// The mean and the variance, from the survey's moments. Black bars and holes have no weight.
vec2 mean_and_variance(vec4 moments) {
    vec2 means = moments.xy / max(moments.z, 1e-9);
    return vec2(means.x, max(means.y - means.x * means.x, 0.0));
}

// 1 where a surround holds only texture, 0 where it holds a strong edge. The faint tail of an edge
// has the variance of texture, and boosting it is what draws a halo; the next wider surround, which
// holds much more of that edge but no more of a texture, gives it away.
float evenness(float variance, float wider_variance) {
    const float EDGE_VARIANCE = 1.5, WIDER_WEIGHT = 0.4;
    float ratio = max(variance, WIDER_WEIGHT * wider_variance) / EDGE_VARIANCE;
    return 1.0 / (1.0 + ratio * ratio * ratio);
}
