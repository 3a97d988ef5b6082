// Sums up each cell of CELL × CELL pixels: its mean, and in alpha how busy it is.
//
// Up to 1, that is the share of neighboring pixels that differ: few do in bands, and most in
// texture. A cell that holds an edge or black is a barrier, and far above 1.
#include "common/color.glsl"
#include "source/deband/threshold.glsl"
#include "source/planes.glsl"

uniform vec2 u_size;
// One code, and the level up to which samples are black.
uniform float u_code, u_black;
out vec4 result;

// Enough that the mean of 3 × 3 cells reaches 1.
const float BARRIER = 9.0;

vec3 pixel(vec2 position) {
    return stored_pixel(clamp(position, vec2(0.5), u_size - 0.5) / u_size).rgb;
}

float level(vec3 samples) {
#ifdef LUMA_FIRST
    return samples.x;
#else
    return max3(samples);
#endif
}

void main() {
    vec2 first = floor(gl_FragCoord.xy) * float(CELL) + 0.5;
    vec3 sum = vec3(0.0);
    float differing = 0.0, largest = 0.0, darkest = 1.0;
    for (int y = 0; y < CELL; y++) {
        vec3 left = pixel(first + vec2(-1, y));
        for (int x = 0; x < CELL; x++) {
            vec3 here = pixel(first + vec2(x, y)), above = pixel(first + vec2(x, y - 1));
            vec2 steps = vec2(max3(abs(here - left)), max3(abs(here - above)));
            differing += dot(min(steps / u_code, 1.0), vec2(0.5));
            largest = max(largest, max(steps.x, steps.y));
            darkest = min(darkest, level(here));
            sum += here;
            left = here;
        }
    }
    result = vec4(sum, differing) / float(CELL * CELL);
    result.a += BARRIER * (darkest <= u_black ? 1.0 : edge(largest));
}
