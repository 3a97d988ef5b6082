// Reading a texel of the base level's moments, or of any blurred copy of them.

// Of log2 cd/m², over the pixels that are not black.
struct Moments {
    float mean, variance;
    // The share of the pixels that count.
    float coverage;
};

Moments moments_of(vec4 sums) {
    vec2 means = sums.xy / max(sums.z, 1e-9);
    return Moments(means.x, max(means.y - means.x * means.x, 0.0), sums.z);
}
