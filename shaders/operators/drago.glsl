// Equation 4 of Drago et al., for a display whose white is 1.
#include "operators/levels/logarithm.glsl"
#include "operators/levels/shown.glsl"

uniform float u_bias_power;

vec3 tone_map(vec3 nits, vec2 at) {
    const float LOG2_OF_10 = 3.3219281;
    float level = u_gain * relative_luminance(nits), white = logarithmic_white(u_gain);
    float base = 2.0 + 8.0 * pow(min(level / white, 1.0), u_bias_power);
    return at_luminance(nits, LOG2_OF_10 * log2_1p(level) / (log2(base) * log2(1.0 + white)));
}
