// (4.6) of Smith's thesis: scales u* and v* by the contrast that was lost.
#include "enhancers/chroma/scaling.glsl"
#include "enhancers/chroma/signal.glsl"

uniform sampler2D u_surround;
uniform float u_strength;

vec3 enhanced(vec4 pixel, vec2 at) {
    const float MAX_CHANGE = 0.5;
    vec4 surround = textureLod(u_surround, at, 0.0);
    float signal = contrast_signal(chroma_signal(pixel, at) - surround.xyz) + surround.w;
    float scale = 1.0 + clamp(u_strength * signal, -MAX_CHANGE, MAX_CHANGE);
    return with_chroma(pixel.rgb, at, 0.0, scale, min(u_strength, 1.0));
}
