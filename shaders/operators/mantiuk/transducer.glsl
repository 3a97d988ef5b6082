// The eye's response to a contrast, which counts just-noticeable steps.
// It goes as (1 + contrast / KNEE)^POWER - 1: within 7% of pfstmo's table to 800:1.

uniform float u_factor;

const float KNEE_STOPS = 0.2, RESPONSE_POWER = 0.183;

vec2 response_to(vec2 stops) {
    return sign(stops) * (pow(1.0 + abs(stops) / KNEE_STOPS, vec2(RESPONSE_POWER)) - 1.0);
}

vec2 contrast_of(vec2 response) {
    return sign(response) * KNEE_STOPS * (pow(1.0 + abs(response), vec2(1.0 / RESPONSE_POWER)) - 1.0);
}

// What contrast mapping multiplies a contrast of `stops` by.
float mapping_gain(float stops) {
    // Below this the gain is constant, and floats run out of digits.
    stops = max(stops, 0.01);
    return contrast_of(u_factor * response_to(vec2(stops))).x / stops;
}
