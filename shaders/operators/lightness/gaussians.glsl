// The probabilities (5.1) of the THESIS model.
#include "operators/lightness/clusters.glsl"

// The greatest distance between neighbouring centroids.
float framework_sigma() {
    float sigma = BIN_STOPS, last = DROPPED;
    for (int i = 0; i < FRAMEWORKS; i++) {
        if (centers[i] != DROPPED) {
            sigma = last == DROPPED ? sigma : max(sigma, centers[i] - last);
            last = centers[i];
        }
    }
    return sigma;
}

// Before normalising.
float gaussian(int framework, float level, float sigma) {
    return centers[framework] == DROPPED ? 0.0 : closeness(level - centers[framework], sigma);
}
