// The log average, (4.5), and all that depends on the adapted level alone.
#include "common/eye.glsl"

uniform sampler2D u_grid, u_previous_state;
// From the sum of the grid to the mean of log2 Y.
uniform float u_to_mean;
uniform bool u_fresh;
uniform float u_seconds, u_exposure;
// A cubic in the pupil's diameter that gives the scale nearest to the eye's transfer function.
uniform vec4 u_glare_scale_fit;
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
    float before = u_fresh ? average : texelFetch(u_previous_state, ivec2(0), 0).y;
    float adapted = before * (1.0 - step) + average * step;

    float key = key_value(adapted), d = pupil_millimeters(adapted);
    float glare_scale = dot(u_glare_scale_fit, vec4(1.0, d, d * d, d * d * d));
    result = int(gl_FragCoord.x) == 0 ? vec4(average, adapted, rod_share(adapted), step)
                                      : vec4(key, u_exposure * key / adapted, glare_scale, 0.0);
}
