// One axis of a Gaussian blur of weighted colours. The second ends in log2 cd/m², in which the
// steep skirt of a lamp can be interpolated without creases.
#include "analysis/log_light.glsl"

uniform sampler2D u_source;
// In texels.
uniform float u_sigma;
out vec4 result;

#ifdef SECOND_AXIS
const int AXIS = 1;
#else
const int AXIS = 0;
#endif

void main() {
    // Beside a lamp, the usual three would end in a visible square.
    const float REACH_SIGMAS = 5.0;
    ivec2 at = ivec2(gl_FragCoord.xy);
    int center = at[AXIS], reach = int(REACH_SIGMAS * u_sigma + 0.5);
    int last = min(center + reach, textureSize(u_source, 0)[AXIS] - 1);
    result = vec4(0.0);
    for (int i = max(center - reach, 0); i <= last; i++) {
        float sigmas = float(i - center) / u_sigma;
        at[AXIS] = i;
        result += exp(-0.5 * sigmas * sigmas) * texelFetch(u_source, at, 0);
    }
#ifdef SECOND_AXIS
    result.rgb = log2(max(result.rgb / max(result.a, 1e-20) * meter.frame_nits, FLOOR_NITS));
#endif
}
