// The chance that a sample around a cell is at or below a level. Samples thin out as 1/distance.
#include "analysis/level_maps.glsl"

uniform sampler2D u_cells;
out vec4 result;

// In cells². Near a square's centre, 1/distance averages about 1/sqrt(this) over the square.
const float OWN_DISTANCE_SQUARED = 0.1;

void main() {
    ivec3 place = cell_and_level();
    ivec2 origin = map_origin(place.z);
    vec4 sum = vec4(0.0);
    for (int y = 0; y < u_map_size.y; y++) {
        for (int x = 0; x < u_map_size.x; x++) {
            vec2 offset = vec2(ivec2(x, y) - place.xy);
            float density = inversesqrt(max(dot(offset, offset), OWN_DISTANCE_SQUARED));
            sum += density * texelFetch(u_cells, origin + ivec2(x, y), 0);
        }
    }
    result = sum / max(sum.a, 1e-20);
}
