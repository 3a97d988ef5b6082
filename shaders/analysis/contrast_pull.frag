// How the contrasts of this level and all WIDER ones pull on a texel. At the finest level that is
// the residual, and the pass takes a STEP along it.

uniform sampler2D u_level, u_target, u_wider_pull, u_before;
uniform float u_step, u_momentum;
noperspective in vec2 uv;
out float result;

void main() {
    float center = textureLod(u_level, uv, 0.0).r;
    vec2 ahead = vec2(textureLodOffset(u_level, uv, 0.0, ivec2(1, 0)).r,
                      textureLodOffset(u_level, uv, 0.0, ivec2(0, 1)).r);
    vec2 behind = vec2(textureLodOffset(u_level, uv, 0.0, ivec2(-1, 0)).r,
                       textureLodOffset(u_level, uv, 0.0, ivec2(0, -1)).r);
    // Differences in xy and weights in zw. Those that would cross the far border are 0.
    vec4 wanted_ahead = textureLod(u_target, uv, 0.0);
    vec4 wanted_behind = vec4(textureLodOffset(u_target, uv, 0.0, ivec2(-1, 0)).xz,
                              textureLodOffset(u_target, uv, 0.0, ivec2(0, -1)).yw).xzyw;
    wanted_behind.zw *= step(1.0, gl_FragCoord.xy);
    float pull = dot(wanted_ahead.zw, ahead - center - wanted_ahead.xy)
               - dot(wanted_behind.zw, center - behind - wanted_behind.xy);
#ifdef WIDER
    pull += textureLod(u_wider_pull, uv, 0.0).r;
#endif
#ifdef STEP
    result = center + u_step * pull + u_momentum * (center - textureLod(u_before, uv, 0.0).r);
#else
    result = pull;
#endif
}
