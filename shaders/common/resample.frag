// One axis of a Catmull-Rom resampling, widened by the ratio when it shrinks.
#include "common/texel.glsl"

uniform sampler2D u_source;
uniform float u_ratio;
in vec2 uv;
out vec4 result;

float catmull_rom(float x) {
    return x < 1.0 ? (1.5 * x - 2.5) * x * x + 1.0
                   : x < 2.0 ? ((2.5 - 0.5 * x) * x - 4.0) * x + 2.0 : 0.0;
}

void main() {
    int extent = textureSize(u_source, 0)[AXIS];
    float centre = uv[AXIS] * float(extent) - 0.5;
    int first = int(floor(centre - 2.0 * u_ratio)) + 1;
    ivec2 at = ivec2(gl_FragCoord.xy);
    vec4 sum = vec4(0.0), low = vec4(3e38), high = -low;
    float total = 0.0;
    for (int tap = 0; tap < TAPS; tap++) {
        int i = first + tap;
        at[AXIS] = clamp(i, 0, extent - 1);
#ifdef REPAIR
        vec4 value = texel_repaired(u_source, at);
#else
        vec4 value = texelFetch(u_source, at, 0);
#endif
        float offset = abs(float(i) - centre) / u_ratio;
        float weight = catmull_rom(offset);
        sum += weight * value;
        total += weight;
        low = offset < 1.0 ? min(low, value) : low;
        high = offset < 1.0 ? max(high, value) : high;
    }
    // Beside a lamp the negative lobes would dig a black ring, so stay within the central lobe.
    result = clamp(sum / total, low, high);
}
