// A pixel's place between its envelopes is its sRGB signal.
#include "common/transfer.glsl"
#include "operators/stress/levels.glsl"

uniform float u_gain;

// Colour ratios shrink with the contrast, or they would look painted on.
const float SATURATION = 0.8;

vec3 tone_map(vec3 nits, vec2 at) {
    vec3 levels = levels_of(nits, level_spacing());
#ifdef PER_CHANNEL
    vec3 places = vec3(between_maps(at, levels.r).r, between_maps(at, levels.g).g,
                       between_maps(at, levels.b).b);
    vec3 color = color_ratios(nits, 0.0);
#else
    vec3 places = between_maps(at, levels.r).rrr;
    vec3 color = color_ratios(nits, SATURATION);
#endif
    vec3 shown = srgb_to_linear(clamp(places, 0.0, 1.0));
    // A strong colour near white gives up some luminance, or the gamut would bleach it.
    return u_gain * color * shown / (1.0 + 0.5 * shown * max(max3(color) - 1.0, 0.0));
}
