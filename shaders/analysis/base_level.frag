// Sums up each cell of a small, fixed-size copy of the frame.
#include "common/color.glsl"
#include "source/light.glsl"

uniform vec2 u_tap_step;
// Light below this is a black bar or a hole, and is not metered.
uniform float u_black_nits;
noperspective in vec2 uv;
// Means of w·l, w·l² and w, for l = log2 luminance and w = how far a tap counts; then of w·2^l.
layout(location = 0) out vec4 moments;
layout(location = 1) out vec4 light;

void main() {
    vec4 moment_sum = vec4(0.0);
    vec3 light_sum = vec3(0.0);
    for (int y = 0; y < TAPS_Y; y++) {
        for (int x = 0; x < TAPS_X; x++) {
            vec2 offset = vec2(x, y) - 0.5 * vec2(TAPS_X - 1, TAPS_Y - 1);
#ifdef ENLARGING
            // A cell that lies between two pixels takes the inner one, whichever way up it is.
            vec3 nits = source_light(mix(uv, vec2(0.5), 1e-5));
#else
            vec3 nits = source_light_smooth(uv + offset * u_tap_step);
#endif
            float level = max(luminance(nits), u_black_nits);
            float weight = min((level / u_black_nits - 1.0) / 3.0, 1.0);
            float stops = log2(level);
            moment_sum += weight * vec4(stops, stops * stops, 1.0, level);
            light_sum += weight * max(nits, 0.0);
        }
    }
    moments = moment_sum / float(TAPS_X * TAPS_Y);
    light = vec4(light_sum / float(TAPS_X * TAPS_Y), 1.0);
}
