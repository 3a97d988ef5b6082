// One triangle that covers the viewport.
//
// What is the same for every pixel but known only to the GPU is worked out here, three times a
// pass, and handed on.

uniform vec4 u_uv_window, u_viewport;
// The triangle is flat, so no pixel needs a division by w.
noperspective out vec2 uv;
// As gl_FragCoord, which a driver may have to turn upside down for each pixel.
noperspective out vec2 pixel_position;

#ifdef READS_STATE
#include "analysis/state.glsl"
uniform sampler2D u_state;
#endif

// Defines void once_a_pass().
#include ONCE_A_PASS

void main() {
    vec2 corner = 2.0 * vec2(gl_VertexID & 1, gl_VertexID >> 1);
    uv = u_uv_window.xy + corner * u_uv_window.zw;
    pixel_position = u_viewport.xy + corner * u_viewport.zw;
    gl_Position = vec4(2.0 * corner - 1.0, 0.0, 1.0);
#ifdef READS_STATE
    meter = read_meter(u_state);
#endif
#ifdef ONCE_A_PASS
    once_a_pass();
#endif
}
