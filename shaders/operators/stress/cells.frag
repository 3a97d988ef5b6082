// How much of a cell is at or below a level, in each channel; in alpha, how much of it is picture.
#include "operators/stress/levels.glsl"

uniform sampler2D u_moments, u_light;
out vec4 result;

void main() {
    ivec3 place = cell_and_level();
    ivec2 size = textureSize(u_light, 0);
    ivec2 first = place.xy * size / u_map_size, end = (place.xy + 1) * size / u_map_size;
    vec2 spacing = level_spacing();
    result = vec4(0.0);
    // Every second texel of the whole base level, so that cells count by their area.
    for (int y = first.y + first.y % 2; y < end.y; y += 2) {
        for (int x = first.x + first.x % 2; x < end.x; x += 2) {
            float weight = texelFetch(u_moments, ivec2(x, y), 0).z;
            vec3 nits = texelFetch(u_light, ivec2(x, y), 0).rgb / max(weight, 1e-9);
            vec3 below = clamp(float(place.z + 1) - levels_of(nits, spacing), 0.0, 1.0);
            result += weight * vec4(below, 1.0);
        }
    }
}
