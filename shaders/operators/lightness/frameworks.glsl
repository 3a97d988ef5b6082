// The frameworks, and how each level belongs to them.
#include "operators/lightness/clusters.glsl"

uniform sampler2D u_anchors;

struct Framework {
    float centre, anchor, strength;
};

Framework framework(int i) {
    vec4 texel = texelFetch(u_anchors, ivec2(i, 0), 0);
    return Framework(texel.x, texel.y, texel.z + 1e-9);
}

float global_anchor() {
    return framework(FRAMEWORKS).anchor;
}

// The mean and the standard deviation of the centroids, by strength.
vec2 centre_spread() {
    vec3 sums = vec3(0.0);
    for (int i = 0; i < FRAMEWORKS; i++) {
        Framework f = framework(i);
        sums += f.strength * vec3(1.0, f.centre, f.centre * f.centre);
    }
    vec2 means = sums.yz / sums.x;
    return vec2(means.x, sqrt(max(means.y - means.x * means.x, 0.0)));
}

// (5.1) times the strengths, normalised, at the level of the texel being drawn.
float[FRAMEWORKS] probabilities() {
    float sigma = max(0.85 * centre_spread().y, CLUSTER_SIGMA_STOPS);
    // Beyond the brightest white everything glows, and needs no framework of its own.
    float level = min(level_at(floor(gl_FragCoord.x)), global_anchor() + 2.0);
    float weights[FRAMEWORKS], total = 0.0;
    for (int i = 0; i < FRAMEWORKS; i++) {
        weights[i] = framework(i).strength * closeness(level - framework(i).centre, sigma);
        total += weights[i];
    }
    for (int i = 0; i < FRAMEWORKS; i++) {
        weights[i] /= total;
    }
    return weights;
}
