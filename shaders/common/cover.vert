// One triangle that covers the viewport.

uniform vec4 u_uv_window;
out vec2 uv;

#ifdef READS_STATE
// Fetched here three times a pass, instead of once a pixel. See analysis/state.glsl.
uniform sampler2D u_state;
flat out vec4 state_levels, state_shot, state_extra;
#endif

void main() {
    vec2 corner = 2.0 * vec2(gl_VertexID & 1, gl_VertexID >> 1);
    uv = u_uv_window.xy + corner * u_uv_window.zw;
    gl_Position = vec4(2.0 * corner - 1.0, 0.0, 1.0);
#ifdef READS_STATE
    state_levels = texelFetch(u_state, ivec2(0, 0), 0);
    state_shot = texelFetch(u_state, ivec2(1, 0), 0);
    state_extra = texelFetch(u_state, ivec2(2, 0), 0);
#endif
}
