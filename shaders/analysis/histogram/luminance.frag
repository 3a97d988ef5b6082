// Picks cells of the base level. Averaging them would narrow the histogram.
#include "analysis/moments.glsl"

uniform sampler2D u_moments;
out vec4 result;

void main() {
    vec4 moments = texelFetch(u_moments, 2 * ivec2(gl_FragCoord.xy), 0);
    result = vec4(moments_of(moments).mean, 0.0, 0.0, moments.z);
}
