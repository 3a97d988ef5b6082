// Soft K-means on the histogram. Centroids that share a heap of levels drift together.
// The THESIS model has hard clusters, and drops those that are empty.
#include "operators/levels/axis.glsl"

uniform sampler2D u_histogram;
// For each: its centroid, its share of the picture, and the standard deviation of its levels.
uniform sampler2D u_clusters;

const float CLUSTER_SIGMA_STOPS = 1.2;
// Stands for the centroid of a cluster that is gone.
const float DROPPED = 1000.0;

float centers[FRAMEWORKS];

void load_centers() {
    for (int i = 0; i < FRAMEWORKS; i++) {
#ifdef SEEDS
        const float DECADE_STOPS = 3.3219281;
        centers[i] = DECADE_STOPS * (float(i) - 2.5);
#elif defined(THESIS)
        vec2 cluster = texelFetch(u_clusters, ivec2(i, 0), 0).xy;
        centers[i] = cluster.y > 1e-5 ? cluster.x : DROPPED;
#else
        centers[i] = texelFetch(u_clusters, ivec2(i, 0), 0).x;
#endif
    }
}

// A Gaussian with a floor, so that weights never sum to 0.
float closeness(float stops, float sigma) {
    return exp(-min(0.5 * stops * stops / (sigma * sigma), 60.0));
}

// How much of what is at `level` belongs to the cluster at `center`.
float membership(float center, float level) {
#ifdef THESIS
    float nearest = 2.0 * DROPPED;
    for (int i = 0; i < FRAMEWORKS; i++) {
        nearest = abs(level - centers[i]) < abs(level - nearest) ? centers[i] : nearest;
    }
    return float(nearest == center);
#else
    float total = 0.0;
    for (int i = 0; i < FRAMEWORKS; i++) {
        total += closeness(level - centers[i], CLUSTER_SIGMA_STOPS);
    }
    return closeness(level - center, CLUSTER_SIGMA_STOPS) / total;
#endif
}

float bin_level(int bin) {
    return level_at(float(bin) + 0.5);
}

float bin_share(int bin) {
    return max(texelFetch(u_histogram, ivec2(bin, 0), 0).y, 0.0);
}
