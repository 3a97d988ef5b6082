// How the contrasts of this level and all WIDER ones pull on a texel. At the finest level that is
// the residual, and the pass takes a STEP along it.

uniform sampler2D u_level, u_target, u_wider_pull, u_before;
uniform float u_step, u_momentum;
in vec2 uv;
out float result;

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    ivec2 next = min(at + 1, textureSize(u_level, 0) - 1), last = max(at - 1, 0);
    float center = texelFetch(u_level, at, 0).r;
    vec2 ahead = vec2(texelFetch(u_level, ivec2(next.x, at.y), 0).r,
                      texelFetch(u_level, ivec2(at.x, next.y), 0).r);
    vec2 behind = vec2(texelFetch(u_level, ivec2(last.x, at.y), 0).r,
                       texelFetch(u_level, ivec2(at.x, last.y), 0).r);
    // Differences in xy and weights in zw. Those that would cross the far border are 0.
    vec4 wanted_ahead = texelFetch(u_target, at, 0);
    vec4 wanted_behind = vec4(texelFetch(u_target, ivec2(last.x, at.y), 0).xz,
                              texelFetch(u_target, ivec2(at.x, last.y), 0).yw).xzyw;
    wanted_behind.zw *= vec2(greaterThan(at, ivec2(0)));
    float pull = dot(wanted_ahead.zw, ahead - center - wanted_ahead.xy)
               - dot(wanted_behind.zw, center - behind - wanted_behind.xy);
#ifdef WIDER
    pull += textureLod(u_wider_pull, uv, 0.0).r;
#endif
#ifdef STEP
    result = center + u_step * pull + u_momentum * (center - texelFetch(u_before, at, 0).r);
#else
    result = pull;
#endif
}
