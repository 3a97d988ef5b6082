// What the logarithmic curves share. Needs `smoothed_range` among the snippets.
#include "operators/levels/range.glsl"

// Drivers promise log2() only an absolute error near 1, which would band the deepest shadows.
float log2_1p(float level) {
    return level < 0.01 ? 1.442695 * level * (1.0 - 0.5 * level) : log2(1.0 + level);
}

// They take the top of any range to white, which would bleach a picture with little.
float logarithmic_white(float gain) {
    const float MIN_WHITE = 64.0;
    return max(gain * relative_range().y, MIN_WHITE);
}
