// The mean of the source over each cell of a coarse grid.
#include "common/texel.glsl"

// Unfiltered.
uniform sampler2D u_source;
uniform ivec2 u_grid_size;
out vec4 result;

void main() {
    ivec2 size = textureSize(u_source, 0), cell = ivec2(gl_FragCoord.xy);
    ivec2 first = cell * size / u_grid_size, end = (cell + 1) * size / u_grid_size;
    vec4 sum = vec4(0.0);
    for (int y = first.y; y < end.y; y++) {
        for (int x = first.x; x < end.x; x++) {
            sum += texel_unfiltered(u_source, ivec2(x, y));
        }
    }
    // Over the mean cell's area, so that cells of unequal size still add up to the true mean.
    result = sum * float(u_grid_size.x * u_grid_size.y) / float(size.x * size.y);
}
