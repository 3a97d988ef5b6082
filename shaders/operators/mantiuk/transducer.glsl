// The eye's response to a contrast, which counts just-noticeable steps.

uniform float u_factor;

// The contrasts, in stops, whose responses are u_factor times those of `stops`.
// The response goes as (1 + contrast / KNEE)^POWER - 1: within 7% of pfstmo's table to 800:1.
vec2 mapped_contrast(vec2 stops) {
    const float KNEE_STOPS = 0.2, POWER = 0.183;
    vec2 response = pow(1.0 + abs(stops) / KNEE_STOPS, vec2(POWER)) - 1.0;
    return sign(stops) * KNEE_STOPS * (pow(1.0 + u_factor * response, vec2(1.0 / POWER)) - 1.0);
}
