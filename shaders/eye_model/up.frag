// Adds one scale's band of detail, and its share of the veil, to those of the wider scales.
#include "common/halve.glsl"
#include "eye_model/surround.glsl"

uniform sampler2D u_moments, u_light, u_wider, u_wider_veil;
uniform float u_band_weight, u_glare_weight;
in vec2 uv;
// This scale's moments, then the detail in stops that all wider bands hold.
layout(location = 0) out vec4 gathered;
layout(location = 1) out vec4 veil;

// `halved` alone spreads a lamp into a square, and this cross into a diamond. Both make it round.
vec4 across_and_down(sampler2D source, vec2 at) {
    vec3 reach = vec3(1.1 / vec2(textureSize(source, 0)), 0.0);
    return 0.25 * (textureLod(source, at + reach.xz, 0.0) + textureLod(source, at - reach.xz, 0.0)
                 + textureLod(source, at + reach.zy, 0.0) + textureLod(source, at - reach.zy, 0.0));
}

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    gathered = vec4(texelFetch(u_moments, at, 0).xyz, 0.0);
    veil = u_glare_weight * texelFetch(u_light, at, 0);
#ifndef WIDEST
    // Bilinear enlargement alone would leave creases; the same kernel as on the way down does not.
    vec4 wider = halved(u_wider, uv);
    vec2 surround = mean_and_variance(wider);
    float band = (mean_and_variance(gathered).x - surround.x) * min(8.0 * gathered.z, 1.0);
    gathered.w = wider.w + u_band_weight * evenness(u_wider, uv, surround.y) * band;
    veil += 0.5 * (halved(u_wider_veil, uv) + across_and_down(u_wider_veil, uv));
#endif
}
