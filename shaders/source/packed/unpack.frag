// Gives each pixel one texel that holds its sample of one plane or of three. Rows that are still
// too long are shrunk on the way, just as `common/resample.glsl` would.
#include "common/catmull_rom.glsl"
#include "source/packed/row.glsl"

uniform sampler2D u_packed0, u_packed1, u_packed2;
// Samples to a pixel, and the place of the picture's left edge among them.
uniform vec2 u_first_grid, u_other_grid;
noperspective in vec2 uv;
out vec4 result;

const vec4 PLACES = vec4(0.5, 1.5, 2.5, 3.5);

float picked(sampler2D plane) {
    vec4 chosen = vec4(equal(PLACES, vec4(mod(gl_FragCoord.x, 4.0))));
    return dot(textureLod(plane, uv, 0.0), chosen);
}

float shrunk(sampler2D plane, vec2 grid, int taps) {
    float ratio = grid[0], center = gl_FragCoord.x * ratio + grid[1];
    float first = floor(0.25 * (center - 2.0 * ratio + 0.5));
    vec4 sum = vec4(0.0), total = sum, low = vec4(3e38), high = -low;
    // The taps may start anywhere in a texel.
    for (int i = 0; i < (taps + 6) / 4; i++) {
        float texel = first + float(i);
        vec4 values = four_samples(plane, texel, uv.y);
        vec4 offsets = abs(4.0 * texel - center + PLACES) * (1.0 / ratio);
        vec4 weights = catmull_rom(offsets);
        sum += weights * values;
        total += weights;
        // Only the central lobe counts for the range.
        vec4 left_out = 3e38 * step(1.0, offsets);
        low = min(values + left_out, low);
        high = max(values - left_out, high);
    }
    return clamp(dot(sum, vec4(1.0)) / dot(total, vec4(1.0)),
                 min(min(low.x, low.y), min(low.z, low.w)),
                 max(max(high.x, high.y), max(high.z, high.w)));
}

float unpacked(sampler2D plane, vec2 grid, int taps) {
    return taps == 1 ? picked(plane) : shrunk(plane, grid, taps);
}

void main() {
    float first = unpacked(u_packed0, u_first_grid, FIRST_TAPS);
#ifdef OTHER_TAPS
    result = vec4(first, unpacked(u_packed1, u_other_grid, OTHER_TAPS),
                  unpacked(u_packed2, u_other_grid, OTHER_TAPS), 1.0);
#else
    result = vec4(first);
#endif
}
