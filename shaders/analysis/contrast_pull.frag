// How the contrasts of this level and all WIDER ones pull on a texel. At the finest level that is
// the residual, and the pass takes a STEP along it.
#include "common/texel.glsl"

uniform sampler2D u_level, u_target, u_wider_pull, u_before;
uniform float u_step, u_momentum;
in vec2 uv;
out float result;

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    const ivec2 RIGHT = ivec2(1, 0), DOWN = ivec2(0, 1);
    float centre = texelFetch(u_level, at, 0).r;
    vec2 ahead = vec2(texel_clamped(u_level, at + RIGHT).r, texel_clamped(u_level, at + DOWN).r);
    vec2 behind = vec2(texel_clamped(u_level, at - RIGHT).r, texel_clamped(u_level, at - DOWN).r);
    // Differences in xy and weights in zw. Those that would cross the far border are 0.
    vec4 wanted_ahead = texelFetch(u_target, at, 0);
    vec4 wanted_behind = vec4(texel_clamped(u_target, at - RIGHT).xz,
                              texel_clamped(u_target, at - DOWN).yw).xzyw;
    wanted_behind.zw *= vec2(greaterThan(at, ivec2(0)));
    float pull = dot(wanted_ahead.zw, ahead - centre - wanted_ahead.xy)
               - dot(wanted_behind.zw, centre - behind - wanted_behind.xy);
#ifdef WIDER
    pull += textureLod(u_wider_pull, uv, 0.0).r;
#endif
#ifdef STEP
    result = centre + u_step * pull + u_momentum * (centre - texelFetch(u_before, at, 0).r);
#else
    result = pull;
#endif
}
