// One step of the clustering, from the SEEDS or from the step before.
#include "operators/lightness/clusters.glsl"

out vec4 result;

void main() {
#ifdef THESIS
    const float INERTIA = 1e-9;
#else
    // A cluster with less of the picture than this mostly stays where it is.
    const float INERTIA = 0.002;
#endif
    load_centers();
    float center = centers[int(gl_FragCoord.x)];
    vec3 sums = vec3(0.0);
    for (int bin = 0; bin < LEVEL_BINS; bin++) {
        float level = bin_level(bin), offset = level - center;
        sums += bin_share(bin) * membership(center, level) * vec3(1.0, offset, offset * offset);
    }
    vec2 means = sums.yz / (sums.x + INERTIA);
    result = vec4(center + means.x, sums.x, sqrt(max(means.y - means.x * means.x, 0.0)), 0.0);
}
