// For each level, its frameworks' colours: blue for the darkest, through green, to red.
#include "operators/lightness/frameworks.glsl"

out vec4 result;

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
