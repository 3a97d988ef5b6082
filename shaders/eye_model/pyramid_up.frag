// Adds one scale's band of detail, and its share of the veil, to those of the wider scales.
#include "common/halve.glsl"
#include "eye_model/glare.glsl"
#include "eye_model/local_adaptation.glsl"

uniform sampler2D u_moments, u_light, u_wider, u_wider_veil;
// This level of the pyramid and the widest one, counted from the base level.
uniform int u_level, u_widest_level;
in vec2 uv;
// This scale's moments; then, in alpha, the detail in stops that it and all wider bands hold.
layout(location = 0) out vec4 gathered;
layout(location = 1) out vec4 veil;

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    gathered = vec4(texelFetch(u_moments, at, 0).xyz, 0.0);
    veil = glare_weight(u_level, u_widest_level) * texelFetch(u_light, at, 0);
#ifndef WIDEST
    // Bilinear enlargement alone would leave creases; the same kernel as on the way down does not.
    vec4 wider = halved(u_wider, uv);
    float band = band_detail(moments_of(gathered), moments_of(wider), u_wider, uv);
    gathered.a = wider.a + BAND_WEIGHTS[u_level] * band;
    veil += enlarged_veil(u_wider_veil, uv);
#endif
}
