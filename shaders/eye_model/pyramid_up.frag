// Adds one scale's band of detail, and its share of the veil, to those of the wider scales.
#include "common/halve.glsl"
#include "eye_model/glare.glsl"
#include "eye_model/local_adaptation.glsl"

// The first two are unfiltered.
uniform sampler2D u_moments, u_light, u_wider, u_wider_veil;
// This level of the pyramid and the widest one, counted from the base level.
uniform int u_level, u_widest_level;
noperspective in vec2 uv;
// This scale's moments; then, in alpha, the detail in stops that it and all wider bands hold.
layout(location = 0) out vec4 gathered;
// In alpha, the variance of this scale's smoothest side.
layout(location = 1) out vec4 veil;

void main() {
    gathered = vec4(textureLod(u_moments, uv, 0.0).xyz, 0.0);
    Moments own = moments_of(gathered);
    veil.rgb = glare_weight(u_level, u_widest_level) * textureLod(u_light, uv, 0.0).rgb;
    veil.a = smoothest_side(u_moments, uv, own);
#ifndef WIDEST
    // Bilinear enlargement alone would leave creases; the same kernel as on the way down does not.
    vec4 wider = halved(u_wider, uv);
    float band = band_detail(own, moments_of(wider), textureLod(u_wider_veil, uv, 0.0).a);
    gathered.a = wider.a + BAND_WEIGHTS[u_level] * band;
    veil.rgb += enlarged_veil(u_wider_veil, uv).rgb;
#endif
}
