// One axis of the spatial Gaussian. The second divides the sums, leaving the base less the level.
#include "analysis/level_maps.glsl"

uniform sampler2D u_sums;
// In cells².
uniform float u_variance;
out vec2 result;

// A level that this little of the surround is near is its own base: a star draws no halo.
const float LONE_SHARE = 1e-3;
const int REACH = 5;

void main() {
    ivec3 place = cell_and_level();
    ivec2 origin = map_origin(place.z), at = place.xy;
    vec2 sums = vec2(0.0);
    float total = 0.0;
    for (int i = -REACH; i <= REACH; i++) {
        int wanted = place[AXIS] + i;
        at[AXIS] = clamp(wanted, 0, u_map_size[AXIS] - 1);
        float weight = exp(-0.5 * float(i * i) / u_variance);
        sums += at[AXIS] == wanted ? weight * texelFetch(u_sums, origin + at, 0).xy : vec2(0.0);
        total += weight;
    }
    sums /= total;
    result = AXIS == 0 ? sums : vec2(sums.y / (sums.x + LONE_SHARE), 0.0);
}
