// Equation 4 of Drago et al., for a display whose white is 1.
#include "operators/levels/range.glsl"
#include "operators/levels/shown.glsl"

uniform float u_bias_power;

vec3 tone_map(vec3 nits, vec2 at) {
    // The curve takes the top of any range to white, which would bleach a picture with little.
    const float LEAST_WHITE = 64.0, LOG2_OF_10 = 3.3219281;
    float level = u_gain * relative_luminance(nits);
    float white = max(u_gain * relative_range().y, LEAST_WHITE);
    float base = 2.0 + 8.0 * pow(min(level / white, 1.0), u_bias_power);
    // Drivers promise log2() only an absolute error near 1, which would band the deepest shadows.
    float compressed = level < 0.01 ? 1.442695 * level * (1.0 - 0.5 * level) : log2(1.0 + level);
    return at_luminance(nits, LOG2_OF_10 * compressed / (log2(base) * log2(1.0 + white)));
}
