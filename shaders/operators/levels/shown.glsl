// The way in and the way out. Needs `exposed_light` among the snippets.
#include "analysis/log_light.glsl"

uniform float u_gain;

// Luminance over the adapted level. It has a logarithm, and a square that fits a float.
float relative_luminance(vec3 nits) {
    return clamp(luminance(nits) / meter.adapted_nits, 1e-9, 1e15);
}

// The colour of `nits` at another luminance. Bars and holes stay black.
vec3 at_luminance(vec3 nits, float shown) {
    return nits * (presence(nits) * shown / max(luminance(nits), u_black_nits));
}

// A short shoulder, for curves that want their white to look so. A colour is judged partly by its
// largest channel, which keeps stained glass from bleaching; but far above white only by luminance,
// or a red sun would be darker than its glow.
vec3 eased_into_white(vec3 rgb) {
    const float KNEE = 0.75, ROOM = 1.0 - KNEE;
    float gray = luminance(rgb);
    float level = max(mix(0.5 * (gray + max3(rgb)), gray, smoothstep(0.5, 3.0, gray)), KNEE);
    return rgb * (1.0 - ROOM * ROOM / (level - KNEE + ROOM)) / level;
}
