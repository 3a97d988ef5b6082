// Light from very bright sources scatters in the eye, and lays a veil over what is near them.
#include "common/color.glsl"
#include "common/halve.glsl"
#include "eye_model/exposure.glsl"
#include "eye_model/tuning.glsl"

uniform float u_glare_strength;

// The share of a pixel's light that is bright enough to scatter visibly.
float glaring_share(float nits) {
    float excess = max(nits * exposure.per_glare_threshold - 1.0, 0.0);
    float onset = excess / (1.0 + excess);
    return onset * onset * inversesqrt(1.0 + excess / GLARE_CEILING);
}

// The share of the veil that a level of the pyramid spreads. The base level spreads none.
float glare_weight(int level, int widest_level) {
    float total = 0.0;
    for (int i = 0; i < widest_level; i++) total += GLARE_WEIGHTS[i];
    return GLARE_WEIGHTS[level - 1] / total;
}

// `halved` alone spreads a lamp into a square, and a cross into a diamond. Both make it round.
vec4 enlarged_veil(sampler2D veil, vec2 at) {
    vec3 reach = vec3(1.1 / vec2(textureSize(veil, 0)), 0.0);
    vec4 arms = textureLod(veil, at + reach.xz, 0.0) + textureLod(veil, at - reach.xz, 0.0)
              + textureLod(veil, at + reach.zy, 0.0) + textureLod(veil, at - reach.zy, 0.0);
    return 0.5 * halved(veil, at) + 0.125 * arms;
}

// From the glaring light that the pyramid spread, in cd/m², to the veil on the display.
vec3 shown_veil(vec3 spread_nits) {
    vec3 veil = SCATTERED_SHARE * u_glare_strength * exposure.gain * spread_nits;
    return veil * inversesqrt(1.0 + max3(veil) / VEIL_ONSET);
}

// The share of the veil that a pixel of `nits` lets in: none, if it is part of a black bar.
float veil_share(float nits, vec2 at) {
    bvec2 in_bar = greaterThan(abs(at - 0.5), exposure.picture_reach);
    vec2 openness = mix(vec2(1.0), exposure.bar_openness, in_bar);
#ifdef GRADED
    float share = 1.0;
#else
    // A source outshines its own veil, which would only bleach a lit window.
    float share = 1.0 / (1.0 + nits * exposure.per_glare_threshold / OUTSHINING);
#endif
    return nits < 4.0 * BLACK_NITS ? openness.x * openness.y : share;
}
