// For each level, its frameworks' colours: blue for the darkest, through green, to red.
#include "operators/lightness/frameworks.glsl"

out vec4 result;

// The mean and the standard deviation of the centroids, by articulation and size.
vec2 centre_spread() {
    vec3 sums = vec3(0.0);
    for (int i = 0; i < FRAMEWORKS; i++) {
        float centre = framework(i).centre;
        float strength = texelFetch(u_anchors, ivec2(i, 0), 0).z + 1e-9;
        sums += strength * vec3(1.0, centre, centre * centre);
    }
    vec2 means = sums.yz / sums.x;
    return vec2(means.x, sqrt(max(means.y - means.x * means.x, 0.0)));
}

void main() {
    float weights[FRAMEWORKS] = probabilities();
    vec2 spread = centre_spread();
    vec3 sum = vec3(0.0);
    for (int i = 0; i < FRAMEWORKS; i++) {
        float place = clamp((framework(i).centre - spread.x) / max(spread.y, 1.0), -1.0, 1.0);
        sum += weights[i] * max(1.0 - abs(place - vec3(1.0, 0.0, -1.0)), 0.0);
    }
    // Cubed, so that the strongest framework stands out.
    vec3 colour = sum * sum * sum;
    result = vec4(colour / (colour.r + colour.g + colour.b), 1.0);
}
