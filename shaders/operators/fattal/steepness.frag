// The sum of log2 gradient over this level and all WIDER ones, with the level's weight in alpha.
#include "common/texel.glsl"

uniform sampler2D u_level, u_wider;
// In stops across the shorter side, as the gradient is.
uniform float u_noise;
noperspective in vec2 uv;
out vec4 result;

float across(ivec2 at, ivec2 step) {
    return 0.5 * (texel_clamped(u_level, at + step).r - texel_clamped(u_level, at - step).r);
}

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy), size = textureSize(u_level, 0);
    vec2 gradient = vec2(across(at, ivec2(1, 0)), across(at, ivec2(0, 1)));
    float steepness = log2(length(gradient) * float(min(size.x, size.y)) + u_noise);
#ifdef WIDER
    steepness += textureLod(u_wider, uv, 0.0).r;
#endif
    result = vec4(steepness, 0.0, 0.0, texelFetch(u_level, at, 0).a);
}
