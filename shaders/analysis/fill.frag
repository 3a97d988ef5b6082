// One level of the pyramid in stops, with what it lacks taken from the next wider level.
#include "analysis/log_light.glsl"

uniform sampler2D u_moments, u_wider;
noperspective in vec2 uv;
out vec4 result;

void main() {
    vec4 moments = texelFetch(u_moments, ivec2(gl_FragCoord.xy), 0);
#ifdef WIDEST
    float around = log2(meter.frame_nits);
#else
    float around = textureLod(u_wider, uv, 0.0).r;
#endif
    // A quarter of a cell is enough to know its level, and staying local hides the seam.
    float known = min(4.0 * moments.z, 1.0);
    result = vec4(mix(around, floored_stops(moments), known), 0.0, 0.0, moments.z);
}
