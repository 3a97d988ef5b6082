// The log average, and (4.5).
#include "analysis/meter.glsl"
#include "common/eye.glsl"

uniform sampler2D u_grid, u_previous_state;
// From the sum of the grid to the mean of log2 Y.
uniform float u_to_mean;
uniform bool u_fresh;
uniform float u_seconds;
out vec4 result;

void main() {
    ivec2 size = textureSize(u_grid, 0);
    float sum = 0.0;
    for (int y = 0; y < size.y; y++) {
        for (int x = 0; x < size.x; x++) {
            sum += texelFetch(u_grid, ivec2(x, y), 0).r;
        }
    }
    float average = exp2(sum * u_to_mean);
    float step = u_fresh ? 1.0 : adaptation_step(average, u_seconds);
    float before = u_fresh ? average : read_meter(u_previous_state).adapted_nits;
    float adapted = before * (1.0 - step) + average * step;
    Meter now = Meter(average, adapted, rod_share(adapted), step, 0.0, 0.0, 0.0, 0.0);
    result = meter_texel(now, int(gl_FragCoord.x));
}
