// For one cell and one level: how much of the cell is near that level, and how far from it.
#include "analysis/level_maps.glsl"
#include "analysis/log_light.glsl"
#include "analysis/moments.glsl"

uniform sampler2D u_moments;
// A cell's side, in texels of the base level.
uniform int u_cell;
// The range sigma, which is also the step between levels.
uniform float u_edge_stops;
out vec2 result;

void main() {
    ivec3 place = cell_and_level();
    float floor_stops = log2(FLOOR_NITS), level = floor_stops + float(place.z) * u_edge_stops;
    ivec2 first = place.xy * u_cell, end = min(first + u_cell, textureSize(u_moments, 0));
    vec2 sums = vec2(0.0);
    for (int y = first.y; y < end.y; y++) {
        for (int x = first.x; x < end.x; x++) {
            vec4 moments = texelFetch(u_moments, ivec2(x, y), 0);
            float above = max(moments_of(moments).mean, floor_stops) - level;
            float sigmas = above / u_edge_stops;
            sums += moments.z * exp(-0.5 * sigmas * sigmas) * vec2(1.0, above);
        }
    }
    result = sums / float(u_cell * u_cell);
}
