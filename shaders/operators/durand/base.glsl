// The base layer under a pixel.
#include "analysis/level_maps.glsl"
#include "analysis/log_light.glsl"

uniform float u_edge_stops;
// Below 1 where the last cells overhang the picture.
uniform vec2 u_uv_scale;

float base_stops(float stops, vec2 at) {
    return stops + between_maps(at * u_uv_scale, (stops - log2(FLOOR_NITS)) / u_edge_stops).r;
}
