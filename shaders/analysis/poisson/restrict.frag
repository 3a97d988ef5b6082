// The residual on the next coarser grid, by the exact transpose of bilinear enlargement.
//
// On odd sizes a plain halving counts some texels more than others. That gives a fine ripple a
// false mean, which the coarse grids integrate into a slope across the whole picture.
#include "common/texel.glsl"

uniform sampler2D u_residual;
uniform ivec2 u_coarse_size;
out float result;

// What four texels in a row, from `first`, give to `cell`.
vec4 shares(int first, int cell, int fine_count, int coarse_count) {
    float scale = float(coarse_count) / float(fine_count);
    vec4 texels = float(first) + vec4(0.5, 1.5, 2.5, 3.5);
    vec4 places = clamp(texels * scale - 0.5, 0.0, float(coarse_count - 1));
    vec4 inside = step(0.0, texels) * step(texels, vec4(fine_count));
    return scale * inside * max(1.0 - abs(places - float(cell)), 0.0);
}

void main() {
    ivec2 cell = ivec2(gl_FragCoord.xy), size = textureSize(u_residual, 0);
    ivec2 first = ivec2(floor(gl_FragCoord.xy * vec2(size) / vec2(u_coarse_size) - 1.5));
    vec4 across = shares(first.x, cell.x, size.x, u_coarse_size.x);
    vec4 down = shares(first.y, cell.y, size.y, u_coarse_size.y);
    result = 0.0;
    for (int y = 0; y < 4; y++) {
        for (int x = 0; x < 4; x++) {
            result += across[x] * down[y] * texel_clamped(u_residual, first + ivec2(x, y)).r;
        }
    }
}
