// Moves a statistic from its last value towards this frame's, at the eye's pace.
#include "analysis/state.glsl"

uniform sampler2D u_now, u_before;
uniform bool u_fresh;
out vec4 result;

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    vec4 now = texelFetch(u_now, at, 0);
    bool restart = u_fresh || meter.step >= 1.0;
    result = restart ? now : mix(texelFetch(u_before, at, 0), now, meter.step);
}
