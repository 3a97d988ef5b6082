// Merges the two neighbouring frameworks whose probabilities are most alike, by (5.2), if they
// differ by under 20% on average.
#include "operators/lightness/gaussians.glsl"

out vec4 result;

float mean_difference(ivec2 pair, float sigma) {
    float sum = 0.0;
    for (int bin = 0; bin < LEVEL_BINS; bin++) {
        float level = bin_level(bin), total = 0.0;
        for (int i = 0; i < FRAMEWORKS; i++) {
            total += gaussian(i, level, sigma);
        }
        sum += bin_share(bin) * abs(gaussian(pair.x, level, sigma) - gaussian(pair.y, level, sigma)) / total;
    }
    return sum;
}

void main() {
    load_centers();
    float sigma = framework_sigma(), least = 0.2;
    ivec2 merged = ivec2(-1);
    int last = -1, own = int(gl_FragCoord.x);
    for (int i = 0; i < FRAMEWORKS; i++) {
        if (centers[i] != DROPPED) {
            float difference = last < 0 ? 1.0 : mean_difference(ivec2(last, i), sigma);
            merged = difference < least ? ivec2(last, i) : merged;
            least = min(least, difference);
            last = i;
        }
    }
    result = own == merged.y ? vec4(0.0) : texelFetch(u_clusters, ivec2(own, 0), 0);
    if (own == merged.x) {
        vec4 other = texelFetch(u_clusters, ivec2(merged.y, 0), 0);
        float area = result.y + other.y, share = other.y / area, gap = other.x - result.x;
        float variance = mix(result.z * result.z, other.z * other.z, share) + share * (1.0 - share) * gap * gap;
        result = vec4(result.x + share * gap, area, sqrt(variance), 0.0);
    }
}
