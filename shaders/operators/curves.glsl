// Short curves, from luminance over the adapted level to the display's light, with white at 1.
// Equation numbers are those of Skjerven's thesis (2011).
#include "common/eye.glsl"
#include "operators/levels/logarithm.glsl"
#include "operators/levels/mean.glsl"
#include "operators/levels/shown.glsl"

uniform float u_peak_nits, u_max_contrast;

#if defined(TUMBLIN)

// (4.19), before it levels off.
float stevens_gamma(float nits) {
    return 1.855 + 0.4 * LOG10_OF_2 * log2(nits + 2.3e-5);
}

// (4.21) to (4.23).
float curve(float level) {
    const float DISPLAY_ADAPTATION = 0.2, HIGHEST_GAMMA = 2.655;
    float scene = min(stevens_gamma(meter.adapted_nits), HIGHEST_GAMMA);
    float display = stevens_gamma(DISPLAY_ADAPTATION * u_peak_nits);
    float dimming = pow(u_max_contrast, 0.5 * (scene / display - 1.0));
    return DISPLAY_ADAPTATION * dimming * pow(level, scene / min(display, HIGHEST_GAMMA));
}

#elif defined(WARD)

// (4.24) and (4.25).
float curve(float level) {
    vec2 thresholds = 1.219 + pow(vec2(0.5 * u_peak_nits, meter.adapted_nits), vec2(0.4));
    return level * meter.adapted_nits * pow(thresholds.x / thresholds.y, 2.5) / u_peak_nits;
}

#elif defined(LOGARITHMIC)

// (4.27).
float curve(float level) {
    return log2_1p(level) / log2(1.0 + logarithmic_white(u_gain));
}

#elif defined(EXPONENTIAL)

// (4.28). Its series keeps the deepest shadows from banding.
float curve(float level) {
    float x = level / max(luminance(relative_mean()), 1e-9);
    return x < 0.001 ? x * (1.0 - 0.5 * x) : 1.0 - exp(-x);
}

#endif

vec3 tone_map(vec3 nits, vec2 at) {
    return at_luminance(nits, curve(u_gain * relative_luminance(nits)));
}
