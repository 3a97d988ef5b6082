// Each framework's centroid, anchor, strength and area. One more texel has the global anchor.
#include "operators/lightness/clusters.glsl"

out vec4 result;

// An anchor is the mean level between these shares of the area, counted from the brightest. What
// lies above is taken to glow. Unlike a percentile, it does not leap across a gap in the histogram.
const vec2 LOCAL_BAND = vec2(0.003, 0.03), GLOBAL_BAND = vec2(0.001, 0.005);

// Binning shares an even surface between two bins. This puts it back at its own level.
float refined_level(int bin) {
    float below = bin_share(max(bin - 1, 0)), above = bin_share(min(bin + 1, LEVEL_BINS - 1));
    return bin_level(bin) + BIN_STOPS * (above - below) / (below + bin_share(bin) + above + 1e-9);
}

float anchor(bool whole, float center) {
    float area = 0.0;
    for (int bin = 0; bin < LEVEL_BINS; bin++) {
        area += bin_share(bin) * (whole ? 1.0 : membership(center, bin_level(bin)));
    }
    vec2 band = max(area, 1e-9) * (whole ? GLOBAL_BAND : LOCAL_BAND);
    float above = 0.0, sum = 0.0;
    for (int bin = LEVEL_BINS - 1; bin >= 0; bin--) {
        float level = bin_level(bin), before = clamp(above, band.x, band.y);
        above += bin_share(bin) * (whole ? 1.0 : membership(center, level));
        sum += (clamp(above, band.x, band.y) - before) * (refined_level(bin) - center);
    }
    return center + sum / (band.y - band.x);
}

// Articulation times the size factor (5.3). Clusters that coincide count as one, and share it.
float strength(vec3 cluster) {
    const float SMALL_AREA = 0.03, MIN_ARTICULATION_STOPS = 0.5;
#ifdef THESIS
    // Where nothing is articulated, size alone decides.
    return (cluster.z + 1e-3) * (1.0 - closeness(cluster.y, SMALL_AREA));
#else
    float area = 1e-9;
    for (int i = 0; i < FRAMEWORKS; i++) {
        vec2 other = texelFetch(u_clusters, ivec2(i, 0), 0).xy;
        area += other.y * closeness(other.x - cluster.x, CLUSTER_SIGMA_STOPS);
    }
    float size = 1.0 - closeness(area, SMALL_AREA);
    return (cluster.z + MIN_ARTICULATION_STOPS) * max(size, 0.0) * cluster.y / area;
#endif
}

void main() {
    load_centers();
    int framework = int(gl_FragCoord.x);
    vec3 cluster = texelFetch(u_clusters, ivec2(min(framework, FRAMEWORKS - 1), 0), 0).xyz;
    float white = anchor(framework == FRAMEWORKS, cluster.x);
    // A trace of the next framework must not capture this one's anchor, and later let go of it.
    white = framework == FRAMEWORKS ? white : min(white, cluster.x + 0.25 + 2.0 * cluster.z);
    result = vec4(cluster.x, white, strength(cluster), cluster.y);
}
