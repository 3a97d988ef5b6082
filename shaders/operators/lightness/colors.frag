// For each level, its frameworks' colours: blue for the darkest, through green, to red.
#include "operators/lightness/frameworks.glsl"

out vec4 result;

// The mean and the standard deviation of the centroids, by articulation and size.
vec2 center_spread() {
    vec3 sums = vec3(0.0);
    for (int i = 0; i < FRAMEWORKS; i++) {
        float center = framework(i).center;
        float strength = texelFetch(u_anchors, ivec2(i, 0), 0).z + 1e-9;
        sums += strength * vec3(1.0, center, center * center);
    }
    vec2 means = sums.yz / sums.x;
    return vec2(means.x, sqrt(max(means.y - means.x * means.x, 0.0)));
}

void main() {
    float weights[FRAMEWORKS] = probabilities();
    vec2 spread = center_spread();
    vec3 sum = vec3(0.0);
    for (int i = 0; i < FRAMEWORKS; i++) {
        float place = clamp((framework(i).center - spread.x) / max(spread.y, 1.0), -1.0, 1.0);
        sum += weights[i] * max(1.0 - abs(place - vec3(1.0, 0.0, -1.0)), 0.0);
    }
    // Cubed, so that the strongest framework stands out.
    vec3 color = sum * sum * sum;
    result = vec4(color / (color.r + color.g + color.b), 1.0);
}
